#include "peers/peers.h"

#include <sdsl/bit_vectors.hpp>
#include <sdsl/bp_support_sada.hpp>
#include <sdsl/construct.hpp>
#include <sdsl/wt_huff.hpp>

namespace {

std::shared_ptr<sdsl::bit_vector> plain(const Words &words, uint64_t length) {
    auto vector = std::make_shared<sdsl::bit_vector>(length);
    std::copy(words.begin(), words.end(), vector->data());
    return vector;
}

template <class Vector> Structure compressed(const std::string &name, const Bitmap &bits) {
    const auto vector = std::make_shared<Vector>(*plain(bits.words(), bits.length()));
    const typename Vector::rank_1_type rank(vector.get());
    const typename Vector::select_1_type select(vector.get());
    return {name, sdsl::size_in_bytes(*vector),
            one_by_one([vector](uint64_t position) { return (*vector)[position]; }),
            one_by_one([vector, rank](uint64_t position) { return rank(position); }),
            one_by_one([vector, select](uint64_t k) { return select(k + 1); })};
}

} // namespace

Structure sdsl_rrr63(const Bitmap &bits) {
    return compressed<sdsl::rrr_vector<63>>("`rrr_vector<63>`", bits);
}

Structure sdsl_rrr255(const Bitmap &bits) {
    return compressed<sdsl::rrr_vector<255>>("`rrr_vector<255>`", bits);
}

Structure sdsl_sd(const Bitmap &bits) {
    return compressed<sdsl::sd_vector<>>("`sd_vector`", bits);
}

Trial sdsl_rrr63_build(const Bitmap &bits) {
    return [source = plain(bits.words(), bits.length()), ones = bits.ones()] {
        std::unique_ptr<sdsl::rrr_vector<63>> vector;
        const double taken =
            seconds([&] { vector = std::make_unique<sdsl::rrr_vector<63>>(*source); });
        expect(sdsl::rrr_vector<63>::rank_1_type(vector.get())(source->size()) == ones,
               "rrr_vector<63> holds all the ones");
        return taken;
    };
}

Trial sdsl_rrr63_decode(const Bitmap &bits) {
    const auto vector = std::make_shared<sdsl::rrr_vector<63>>(*plain(bits.words(), bits.length()));
    return [vector, &bits] {
        Words words(bits.words().size(), 1);
        const double taken = seconds([&] {
            for (size_t i = 0; i < words.size(); i++)
                words[i] = vector->get_int(64 * i, 64);
        });
        expect(words == bits.words(), "rrr_vector<63> gives the bits back");
        return taken;
    };
}

Structure sdsl_wavelet_tree(const std::vector<uint8_t> &symbols) {
    sdsl::int_vector<8> source(symbols.size());
    std::copy(symbols.begin(), symbols.end(), source.begin());
    const auto tree = std::make_shared<sdsl::wt_huff<sdsl::rrr_vector<255>>>();
    sdsl::construct_im(*tree, source);
    const auto rank = [tree](uint64_t query) { return tree->rank(query / 256, uint8_t(query)); };
    return {"`wt_huff<rrr_vector<255>>`", sdsl::size_in_bytes(*tree), {}, one_by_one(rank), {}};
}

Navigator sdsl_parentheses(const Words &words, uint64_t length) {
    const auto bits = plain(words, length);
    const auto tree = std::make_shared<sdsl::bp_support_sada<>>(bits.get());
    return {sdsl::size_in_bytes(*bits) + sdsl::size_in_bytes(*tree),
            one_by_one([bits, tree](uint64_t node) { return tree->enclose(node); }),
            one_by_one([bits, tree](uint64_t node) { return tree->find_close(node); })};
}
