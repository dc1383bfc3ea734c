/* A uniformly random ordinal tree, against a static range min-max tree. */
#include "sections/sections.h"

#include <algorithm>
#include <random>

namespace {

/* Of n "(" and n - 1 ")" in random order, exactly one rotation keeps the excess above 0. With one
 * more ")" that is a tree, and each tree is as likely as any other. */
std::vector<uint8_t> random_parentheses(size_t nodes) {
    std::vector<uint8_t> opens(2 * nodes - 1);
    std::fill_n(opens.begin(), nodes, 1);
    std::shuffle(opens.begin(), opens.end(), std::mt19937_64(1));
    int64_t excess = 0, least = 0;
    auto start = opens.begin();
    for (auto at = opens.begin(); at != opens.end(); ++at) {
        if (excess <= least) {
            least = excess;
            start = at;
        }
        excess += *at ? 1 : -1;
    }
    std::rotate(opens.begin(), start, opens.end());
    opens.push_back(0);
    return opens;
}

struct Workloads {
    Workload parents;
    Workload closes;
};

/* At random nodes other than the root. */
Workloads workloads(const std::vector<uint8_t> &opens) {
    Words nodes, path, parents(opens.size()), closes(opens.size());
    for (uint64_t at = 0; at < opens.size(); at++) {
        if (opens[at]) {
            parents[at] = path.empty() ? 0 : path.back();
            path.push_back(at);
            nodes.push_back(at);
        } else {
            closes[path.back()] = at;
            path.pop_back();
        }
    }
    Workloads result;
    for (const uint64_t k : random_numbers(1, query_count(), nodes.size() - 1)) {
        result.parents.arguments.push_back(nodes[k + 1]);
        result.parents.expected.push_back(parents[nodes[k + 1]]);
        result.closes.expected.push_back(closes[nodes[k + 1]]);
    }
    result.closes.arguments = result.parents.arguments;
    return result;
}

} // namespace

void trees_section(Report &report) {
    const size_t nodes = settings.scaled(10000000);
    const std::vector<uint8_t> opens = random_parentheses(nodes);
    Words words((opens.size() + 63) / 64);
    for (size_t at = 0; at < opens.size(); at++)
        words[at / 64] |= uint64_t(opens[at]) << at % 64;

    const auto store = std::make_shared<Store>();
    dab_tree *tree;
    store->write([&](dab_txn *txn) {
        must(dab_tree_create(txn, "v", &tree));
        must(dab_tree_insert_subtrees(tree, 0, words.data(), opens.size()));
    });
    const auto txn = Store::read(store);
    must(dab_tree_open(txn.get(), "v", &tree));
    const auto ours = [tree](decltype(dab_tree_parent) *query) {
        return one_by_one([tree, query](uint64_t node) {
            uint64_t answer;
            must(query(tree, node, &answer));
            return answer;
        });
    };
    const Navigator peer = sdsl_parentheses(words, opens.size());
    const Workloads queries = workloads(opens);
    const std::vector<double> times = medians(
        {timed(ours(dab_tree_parent), queries.parents), timed(peer.parent, queries.parents),
         timed(ours(dab_tree_find_close), queries.closes), timed(peer.find_close, queries.closes)});

    const auto bytes = double(store->file.bytes());
    const std::string name = "`bp_support_sada`";
    report.compare("File of a random tree", Unit::BYTES, bytes, "1 bit a node", double(nodes) / 8,
                   at_most(2.25));
    report.compare("File of a random tree", Unit::BYTES, bytes, name, double(peer.bytes),
                   NO_TARGET);
    report.compare("Parent", Unit::SECONDS, times[0], name, times[1], at_most(10));
    report.compare("Find-close", Unit::SECONDS, times[2], name, times[3], at_most(10));
}
