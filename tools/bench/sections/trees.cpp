/* Ordinal trees: a uniformly random one against a static range min-max tree, and wide, deep and
 * real ones against the random one. */
#include "harness/page.h"
#include "sections/sections.h"

#include <algorithm>
#include <random>

namespace {

using Parentheses = std::vector<uint8_t>;

/* Of n "(" and n - 1 ")" in random order, exactly one rotation keeps the excess above 0. With one
 * more ")" that is a tree, and each tree is as likely as any other. */
Parentheses random_parentheses(size_t nodes) {
    Parentheses opens(2 * nodes - 1);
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

void repeat(Parentheses &opens, const std::string &piece, size_t times) {
    for (; times; times--)
        for (const char paren : piece)
            opens.push_back(paren == '(');
}

/* Groups of that many leaves. They hang two levels down, as the root is found without a search. */
Parentheses wide_parentheses(size_t nodes, size_t leaves) {
    Parentheses opens;
    repeat(opens, "(()(", 1);
    for (size_t made = 0; made < nodes; made += leaves + 1) {
        repeat(opens, "(", 1);
        repeat(opens, "()", leaves);
        repeat(opens, ")", 1);
    }
    repeat(opens, ")", 2);
    return opens;
}

/* A path whose nodes each have a leaf after the rest of the path. */
Parentheses deep_parentheses(size_t nodes) {
    Parentheses opens;
    repeat(opens, "(", nodes / 2);
    repeat(opens, "())", nodes / 2);
    return opens;
}

Parentheses xml_parentheses(const std::string &path) {
    const std::string xml = read_file(path);
    Parentheses opens;
    Store().write([&](dab_txn *txn) {
        dab_source *source;
        dab_tree *tree;
        uint64_t nodes;
        must(dab_source_from_memory(xml.data(), xml.size(), path.c_str(), &source));
        const dab_status status = dab_tree_import(txn, "v", source, DAB_TREE_XML, nullptr, &tree);
        dab_source_close(source);
        must(status);
        must(dab_tree_nodes(tree, &nodes));
        Words words(nodes / 32 + 1);
        must(dab_tree_read_words(tree, 0, 2 * nodes, words.data()));
        for (uint64_t at = 0; at < 2 * nodes; at++)
            opens.push_back(words[at / 64] >> at % 64 & 1);
    });
    return opens;
}

/* A node with pointers. `jump` is an ancestor, chosen so that any climb takes O(log n) steps. */
struct Node {
    uint32_t open, close, depth, parent, jump;
};

std::vector<Node> link_nodes(const Parentheses &opens) {
    std::vector<Node> nodes(1);
    uint32_t here = 0;
    for (uint32_t at = 1; at < opens.size(); at++) {
        if (!opens[at]) {
            nodes[here].close = at;
            here = nodes[here].parent;
            continue;
        }
        const Node parent = nodes[here], above = nodes[parent.jump];
        const bool doubles = parent.depth - above.depth == above.depth - nodes[above.jump].depth;
        nodes.push_back({at, 0, parent.depth + 1, here, doubles ? above.jump : here});
        here = uint32_t(nodes.size() - 1);
    }
    return nodes;
}

uint64_t lca_of(const std::vector<Node> &nodes, uint64_t a, uint64_t b) {
    const uint32_t later = nodes[std::max(a, b)].open;
    const Node *node = &nodes[std::min(a, b)];
    while (node->close < later)
        node = &nodes[nodes[node->jump].close < later ? node->jump : node->parent];
    return node->open;
}

/* A stored tree, with queries at random nodes other than the root. */
class Subject {
  public:
    Subject(const Parentheses &opens, size_t queries)
        : words((opens.size() + 63) / 64), store(std::make_shared<Store>()) {
        for (size_t at = 0; at < opens.size(); at++)
            words[at / 64] |= uint64_t(opens[at]) << at % 64;
        store->write([&](dab_txn *txn) {
            must(dab_tree_create(txn, "v", &tree_));
            must(dab_tree_insert_subtrees(tree_, 0, words.data(), opens.size()));
        });
        txn_ = Store::read(store);
        must(dab_tree_open(txn_.get(), "v", &tree_));
        const std::vector<Node> nodes = link_nodes(opens);
        uint64_t previous = 0;
        for (const uint64_t k : random_numbers(1, queries, nodes.size() - 1)) {
            const Node &node = nodes[k + 1];
            parents.arguments.push_back(node.open);
            parents.expected.push_back(nodes[node.parent].open);
            closes.expected.push_back(node.close);
            lcas_.arguments.push_back(uint64_t(nodes[previous].open) << 32 | node.open);
            lcas_.expected.push_back(lca_of(nodes, previous, k + 1));
            previous = k + 1;
        }
        closes.arguments = parents.arguments;
    }

    Trial trial(decltype(dab_tree_parent) *query, const Workload &workload) const {
        const auto ask = [tree = tree_, query](uint64_t node) {
            uint64_t answer;
            must(query(tree, node, &answer));
            return answer;
        };
        return timed(one_by_one(ask), workload);
    }

    Trial lca_trial() const {
        const auto of_pair = [](dab_tree *tree, uint64_t pair, uint64_t *ancestor) {
            return dab_tree_lca(tree, pair >> 32, uint32_t(pair), ancestor);
        };
        return trial(of_pair, lcas_);
    }

    Words words;
    const std::shared_ptr<Store> store;
    Workload parents;
    Workload closes;

  private:
    Workload lcas_;
    std::shared_ptr<dab_txn> txn_;
    dab_tree *tree_ = nullptr;
};

void compare_random(Report &report) {
    const size_t nodes = settings.scaled(10000000);
    const Subject ours(random_parentheses(nodes), query_count());
    const Navigator peer = sdsl_parentheses(ours.words, 2 * nodes);
    const std::vector<double> times = medians(
        {ours.trial(dab_tree_parent, ours.parents), timed(peer.parent, ours.parents),
         ours.trial(dab_tree_find_close, ours.closes), timed(peer.find_close, ours.closes)});

    const auto bytes = double(ours.store->file.bytes());
    const std::string name = "`bp_support_sada`";
    report.compare("File of a random tree", Unit::BYTES, bytes, "1 bit a node", double(nodes) / 8,
                   at_most(2.25));
    report.compare("File of a random tree", Unit::BYTES, bytes, name, double(peer.bytes),
                   NO_TARGET);
    report.compare("Parent", Unit::SECONDS, times[0], name, times[1], at_most(10));
    report.compare("Find-close", Unit::SECONDS, times[2], name, times[3], at_most(10));
}

void compare_shape(Report &report, const std::string &shape, const Parentheses &opens) {
    const size_t queries = settings.scaled(20000);
    const Subject shaped(opens, queries), random(random_parentheses(opens.size() / 2), queries);
    const std::vector<double> times = medians({shaped.trial(dab_tree_parent, shaped.parents),
                                               random.trial(dab_tree_parent, random.parents),
                                               shaped.lca_trial(), random.lca_trial()});
    const std::string against = "a random tree";
    report.compare("Parent, " + shape, Unit::SECONDS, times[0], against, times[1], at_most(3));
    report.compare("Lca, " + shape, Unit::SECONDS, times[2], against, times[3], at_most(3));
}

/* Grows a tree in one transaction. Gives seconds an insert, commit included. */
Trial leaf_inserts(size_t nodes) {
    return [nodes] {
        const Words dice = random_numbers(1, nodes, UINT64_MAX);
        const Store store;
        uint64_t made = 0;
        const auto grow = [&](dab_txn *txn) {
            dab_tree *tree;
            must(dab_tree_create(txn, "v", &tree));
            for (size_t i = 0; i < nodes; i++) {
                const uint64_t position = i ? 1 + dice[i] % (2 * i - 1) : 0;
                must(dab_tree_insert(tree, position, position));
            }
            must(dab_tree_nodes(tree, &made));
        };
        const double time = seconds([&] { store.write(grow); });
        expect(made == nodes, "the tree has all its nodes");
        return time / double(nodes);
    };
}

} // namespace

void trees_section(Report &report) {
    compare_random(report);
    const size_t nodes = settings.scaled(1000000);
    compare_shape(report, "one node with all the leaves", wide_parentheses(nodes, nodes));
    compare_shape(report, "300 leaves a node", wide_parentheses(nodes, 300));
    compare_shape(report, "a deep path with leaves", deep_parentheses(nodes));
    compare_shape(report, "real XML",
                  xml_parentheses("/usr/share/mime/packages/freedesktop.org.xml"));
    const std::vector<double> times =
        medians({leaf_inserts(nodes), leaf_inserts(nodes / 100 + 1)}, settings.few_repeats());
    report.compare("Random leaf insert, up to " + grouped(nodes) + " nodes", Unit::SECONDS,
                   times[0], "a hundredth as many", times[1], NO_TARGET);
}
