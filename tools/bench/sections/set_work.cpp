#include "sections/set_work.h"

#include <algorithm>
#include <iterator>

namespace {

constexpr double LEAST_SECONDS = 0.01; /* of a timed stretch, at the full size */

Words either(const Words &a, const Words &b) {
    Words result;
    std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(result));
    return result;
}

Words both(const Words &a, const Words &b) {
    Words result;
    std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(result));
    return result;
}

} // namespace

Work work_on(const RealSet &set, Kind kind) {
    Work work{kind, {}, {}};
    const std::vector<Words> &lists = set.members;
    const auto name = [&](size_t i) { return "\"" + set.names[i] + "\""; };
    const auto add = [&](const std::string &expression, uint64_t count) {
        work.expressions.push_back(expression);
        work.counts.push_back(count);
    };
    std::string all_names;
    Words all;
    for (size_t i = 0; i < lists.size(); i++) {
        if (kind == READ)
            add(name(i), lists[i].size());
        if (kind == PAIR && i + 1 < lists.size())
            add(name(i) + " and " + name(i + 1), both(lists[i], lists[i + 1]).size());
        if (kind == NESTED && i + NESTED_OPERANDS <= lists.size()) {
            const Words kept =
                both(either(lists[i], lists[i + 1]), either(lists[i + 2], lists[i + 3]));
            add("(" + name(i) + " or " + name(i + 1) + ") and (" + name(i + 2) + " or " +
                    name(i + 3) + ") and not " + name(i + 4),
                kept.size() - both(kept, lists[i + 4]).size());
        }
        if (kind == UNION) {
            all = either(all, lists[i]);
            all_names += (i ? " or " : "") + name(i);
        }
    }
    if (kind == UNION)
        add(all_names, all.size());
    return work;
}

Trial passes(const Work &work, const std::function<uint64_t(size_t)> &answer) {
    return [&work, answer] {
        Words counts(work.counts.size());
        const auto pass = [&] {
            for (size_t i = 0; i < counts.size(); i++)
                counts[i] = answer(i);
        };
        const double least = LEAST_SECONDS * double(settings.scaled(1000)) / 1000;
        const size_t count = 1 + size_t(least / wall_seconds(pass));
        const double taken = seconds([&] {
            for (size_t i = 0; i < count; i++)
                pass();
        });
        expect(counts == work.counts, "the queries count rightly");
        return taken / double(count * counts.size());
    };
}
