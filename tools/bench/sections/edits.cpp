/* Inserting, deleting and setting single bits, at random places and in long series. */
#include "sections/sections.h"

#include <algorithm>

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

constexpr size_t EDITS_BETWEEN_QUERIES = 100;

/* One transaction. Returns the store's seconds an edit, commit included. Queries in between keep
 * the edits from being collected and applied together. */
double edit_at_random(const Store &store, Model &model, double density, Edit kind, uint64_t seed,
                      size_t count, bool with_queries = false) {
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
        for (size_t i = 0; i < count; i++) {
            must(inserts(i) ? dab_fid_insert(fid, positions[i], bit(i))
                            : dab_fid_delete(fid, positions[i]));
            uint64_t ones;
            if (with_queries && i % EDITS_BETWEEN_QUERIES == 0)
                must(dab_fid_rank(fid, true, positions[i], &ones));
        }
    };
    return seconds([&] { store.update(edit_all); }) / double(count);
}

void compare_speed(Report &report, double density) {
    const Bitmap bits(settings.bits(), density);
    const Store store(bits);
    Model model(bits);
    uint64_t seed = 0;
    const auto edits = [&](Edit kind, bool with_queries) -> Trial {
        return [&, kind, with_queries] {
            return edit_at_random(store, model, density, kind, ++seed, settings.scaled(200000),
                                  with_queries);
        };
    };
    const std::vector<double> times =
        medians({timed(single_queries(std::make_shared<Store>(bits)).rank, bits.ranks()),
                 edits(Edit::INSERT, false), edits(Edit::DELETE, false), edits(Edit::INSERT, true)},
                settings.few_repeats());
    store.expect_content(model.words(), model.length);
    report.compare(at_density("Random insert", density), Unit::SECONDS, times[1], "our rank",
                   times[0], at_most(8));
    report.compare(at_density("Random delete", density), Unit::SECONDS, times[2], "our rank",
                   times[0], at_most(12));
    report.compare(at_density("Random insert among queries", density), Unit::SECONDS, times[3],
                   "our rank", times[0], NO_TARGET);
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

/* Edits a new FID of zeros in one transaction. Gives seconds an edit, commit included. */
template <class Change>
double edit_series(const Store &store, uint64_t length, size_t count, Change change) {
    const auto edit_all = [&](dab_txn *txn) {
        dab_fid *fid;
        must(dab_fid_create(txn, "v", length, &fid));
        for (size_t i = 0; i < count; i++)
            must(change(fid, i));
    };
    return seconds([&] { store.write(edit_all); }) / double(count);
}

void compare_front_inserts(Report &report) {
    const Bitmap bits(settings.bits() / 256, 0.5);
    const uint64_t count = bits.length();
    const Words words = Model(bits).words();
    const auto inserts = [&](bool at_front) -> Trial {
        return [&, at_front] {
            const Store store;
            const double time = edit_series(store, 0, count, [&](dab_fid *fid, size_t i) {
                return at_front ? dab_fid_insert(fid, 0, bits.get(count - 1 - i))
                                : dab_fid_append(fid, bits.get(i));
            });
            store.expect_content(words, count);
            return time;
        };
    };
    const std::vector<double> times = medians({inserts(true), inserts(false)});
    report.compare("Insert at position 0, " + power_of_two(count) + " times", Unit::SECONDS,
                   times[0], "our append", times[1], NO_TARGET);
}

/* An eighth of the default budget, so that an eighth as many sets outgrow it. */
Trial sparse_sets(size_t count) {
    return [count] {
        constexpr uint64_t LENGTH = 1000000000000000000;
        dab_options options = DAB_OPTIONS_INIT;
        options.write_budget_mib = 16;
        const auto store = std::make_shared<Store>(options);
        const Words positions = random_numbers(1, count, LENGTH);
        const double time = edit_series(*store, LENGTH, count, [&](dab_fid *fid, size_t i) {
            return dab_fid_set(fid, positions[i], true);
        });
        Words expected = positions, found(count);
        std::sort(expected.begin(), expected.end());
        const auto txn = Store::read(store);
        dab_fid_cursor *cursor;
        size_t read;
        must(dab_fid_cursor_open(open_fid(txn.get()), 0, &cursor));
        const dab_status status = dab_fid_cursor_read(cursor, found.data(), count, &read);
        dab_fid_cursor_close(cursor);
        expect(status == DAB_OK && found == expected, "the sets are all there");
        return time;
    };
}

void compare_sparse_sets(Report &report) {
    const size_t count = settings.scaled(1250000);
    const std::vector<double> times =
        medians({sparse_sets(count), sparse_sets(count / 10 + 1)}, settings.few_repeats());
    report.compare("Random set in 10^18 bits, " + grouped(count) + " in a budget of 16 MiB",
                   Unit::SECONDS, times[0], "a tenth as many", times[1], NO_TARGET);
}

/* Each trial makes the same changes, and aborts them. */
void compare_flips(Report &report) {
    const Bitmap bits(settings.bits() / 4, settings.density);
    const Store store(bits);
    Words positions = random_numbers(1, settings.scaled(50000), bits.length() / 64);
    for (size_t i = 0; i < positions.size(); i++)
        positions[i] = 64 * positions[i] + i % 64;
    const auto changes = [&](bool by_range) -> Trial {
        return [&, by_range] {
            dab_txn *txn;
            must(dab_begin(store.handle, DAB_WRITE, &txn));
            dab_fid *const fid = open_fid(txn);
            bool first;
            const double time = seconds([&] {
                for (const uint64_t at : positions)
                    must(by_range ? dab_fid_flip_range(fid, at, at + 1)
                                  : dab_fid_set(fid, at, !bits.get(at)));
                must(dab_fid_get(fid, positions[0], &first)); /* which applies what has waited */
            });
            dab_abort(txn);
            expect(first != bits.get(positions[0]), "the bit has changed");
            return time / double(positions.size());
        };
    };
    const std::vector<double> times = medians({changes(true), changes(false)});
    report.compare("`flip_range` of one bit", Unit::SECONDS, times[0], "our set", times[1],
                   ABOUT_EQUAL);
}

} // namespace

void edits_section(Report &report) {
    for (const double density : DENSITIES)
        compare_speed(report, density);
    compare_size(report);
    compare_front_inserts(report);
    compare_sparse_sets(report);
    compare_flips(report);
}
