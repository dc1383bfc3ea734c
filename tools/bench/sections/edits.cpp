/* Inserting and deleting single bits at random places. */
#include "sections/sections.h"

namespace {

/* The vector as pieces of a byte a bit, to follow the edits. */
class Model {
  public:
    explicit Model(const Bitmap &bits) : length(bits.length()), pieces_(length / PIECE) {
        for (uint64_t position = 0; position < length; position++)
            pieces_[position / PIECE].push_back(char(bits.get(position)));
        lengths_ = Fenwick(Words(pieces_.size(), PIECE));
    }

    /* Before the bit at `position`. */
    void insert(uint64_t position, bool bit) {
        const size_t piece = lengths_.find(position);
        pieces_[piece].insert(position, 1, char(bit));
        lengths_.add(piece, 1);
        length++;
    }

    void erase(uint64_t position) {
        const size_t piece = lengths_.find(position);
        pieces_[piece].erase(position, 1);
        lengths_.add(piece, -1);
        length--;
    }

    Words words() const {
        Words packed((length + 63) / 64);
        uint64_t at = 0;
        for (const std::string &piece : pieces_)
            for (const char bit : piece) {
                packed[at / 64] |= uint64_t(bit) << at % 64;
                at++;
            }
        return packed;
    }

    uint64_t length;

  private:
    static constexpr uint64_t PIECE = 1024;

    std::vector<std::string> pieces_;
    Fenwick lengths_;
};

enum class Edit { INSERT, DELETE, EITHER };

/* One transaction. Returns the store's seconds an edit, commit included. */
double edit_at_random(const Store &store, Model &model, double density, Edit kind, uint64_t seed,
                      size_t count) {
    Words positions = random_numbers(seed, count, UINT64_MAX);
    const Words dice = random_numbers(~seed, count, 2000);
    const auto inserts = [&](size_t i) {
        return kind == Edit::EITHER ? dice[i] % 2 : kind == Edit::INSERT;
    };
    const auto bit = [&](size_t i) { return double(dice[i]) < 2000 * density; };
    for (size_t i = 0; i < count; i++) {
        positions[i] %= model.length;
        if (inserts(i))
            model.insert(positions[i], bit(i));
        else
            model.erase(positions[i]);
    }
    const auto edit_all = [&](dab_fid *fid) {
        for (size_t i = 0; i < count; i++)
            must(inserts(i) ? dab_fid_insert(fid, positions[i], bit(i))
                            : dab_fid_delete(fid, positions[i]));
    };
    return seconds([&] { store.update(edit_all); }) / double(count);
}

void compare_speed(Report &report, double density) {
    const Bitmap bits(settings.bits(), density);
    const Store store(bits);
    Model model(bits);
    uint64_t seed = 0;
    const auto edits = [&](Edit kind) -> Trial {
        return [&, kind] {
            return edit_at_random(store, model, density, kind, ++seed, settings.scaled(200000));
        };
    };
    const std::vector<double> times =
        medians({timed(single_queries(std::make_shared<Store>(bits)).rank, bits.ranks()),
                 edits(Edit::INSERT), edits(Edit::DELETE)},
                settings.few_repeats());
    store.expect_content(model.words(), model.length);
    report.compare(at_density("Random insert", density), Unit::SECONDS, times[1], "our rank",
                   times[0], at_most(12));
    report.compare(at_density("Random delete", density), Unit::SECONDS, times[2], "our rank",
                   times[0], at_most(12));
}

void compare_size(Report &report) {
    const Bitmap bits(settings.bits() / 16, settings.density);
    const Store store(bits);
    Model model(bits);
    for (uint64_t commit = 0; commit < 1000; commit++)
        edit_at_random(store, model, settings.density, Edit::EITHER, commit, settings.scaled(1000));
    const Words words = model.words();
    store.expect_content(words, model.length);
    report.compare(
        "Stored bytes after inserts and deletes in " + power_of_two(bits.length()) + " bits",
        Unit::BYTES, double(store.stored_bytes()), "H",
        entropy_bytes(model.length, rank_by_scan(words.data(), model.length)), at_most(1.15));
}

} // namespace

void edits_section(Report &report) {
    for (const double density : DENSITIES)
        compare_speed(report, density);
    compare_size(report);
}
