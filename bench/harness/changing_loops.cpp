// Two jobs on a set of 3-D points that changes, each as a C program would do it with nearpair, and
// with nanoflann's dynamic tree.
#include <nanoflann.hpp>
#include <nearpair.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <queue>
#include <random>
#include <vector>

namespace {

constexpr size_t axes = 3, neighbors = 5;
using Point = std::array<double, axes>;

struct Cloud {
    std::vector<Point> points; // by id

    size_t kdtree_get_point_count() const {
        return points.size();
    }
    double kdtree_get_pt(size_t id, size_t axis) const {
        return points[id][axis];
    }
    template <class Box> bool kdtree_get_bbox(Box & /*box*/) const {
        return false;
    }
};

struct Ours {
    nearpair_dynamic *set = nullptr;

    Ours(const Point *points, size_t count, size_t /*leaf_size*/) {
        const nearpair_points view = {points, count, axes, 0, 0, NEARPAIR_DOUBLE};
        nearpair_dynamic_create(&view, nullptr, &set, nullptr);
    }
    Ours(const Ours &) = delete;
    ~Ours() {
        nearpair_dynamic_free(set);
    }
    int64_t add(const Point &point) const {
        const nearpair_points view = {&point, 1, axes, 0, 0, NEARPAIR_DOUBLE};
        int64_t id = -1;
        nearpair_dynamic_add(set, &view, nullptr, &id, nullptr);
        return id;
    }
    void remove(int64_t id) const {
        nearpair_dynamic_remove(set, &id, 1, nullptr, nullptr);
    }
    double last_distance(const Point &point) const {
        int64_t found[neighbors];
        double distances[neighbors];
        nearpair_dynamic_nearest(set, point.data(), neighbors, INFINITY, found, distances);
        return distances[neighbors - 1];
    }
    nearpair_pair closest() const {
        nearpair_pair pair = {};
        nearpair_dynamic_closest_pair(set, nullptr, &pair, nullptr);
        return pair;
    }
};

struct Nanoflann {
    // A point's pair with the one that was its nearest. If that has gone, it looks again.
    struct Witness {
        double square;
        uint32_t owner, partner;
        bool operator<(const Witness &other) const {
            return square > other.square;
        }
    };

    Cloud cloud;
    nanoflann::KDTreeSingleIndexDynamicAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud,
                                               axes>
        tree;
    std::vector<bool> is_live;
    std::priority_queue<Witness> witnesses;
    uint32_t first_unseen = 0;

    Nanoflann(const Point *points, size_t count, size_t leaf_size)
        : cloud{{points, points + count}},
          tree(axes, cloud, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size), 16 * count),
          is_live(count, true) {}
    int64_t add(const Point &point) {
        const auto id = static_cast<uint32_t>(cloud.points.size());
        cloud.points.push_back(point);
        is_live.push_back(true);
        tree.addPoints(id, id);
        return id;
    }
    void remove(int64_t id) {
        tree.removePoint(id);
        is_live[id] = false;
    }
    // The largest tree goes first, so that the others meet a tight limit.
    void search(const Point &point, size_t k, uint32_t *found, double *squares) const {
        nanoflann::KNNResultSet<double, uint32_t> result(k);
        result.init(found, squares);
        const auto &trees = tree.getAllIndices();
        for (auto each = trees.rbegin(); each != trees.rend(); ++each)
            each->findNeighbors(result, point.data(), {});
    }
    double last_distance(const Point &point) const {
        uint32_t found[neighbors];
        double squares[neighbors];
        search(point, neighbors, found, squares);
        return std::sqrt(squares[neighbors - 1]);
    }
    void look(uint32_t owner) {
        uint32_t found[2] = {};
        double squares[2] = {};
        if (!is_live[owner])
            return;
        search(cloud.points[owner], 2, found, squares);
        witnesses.push({squares[1], owner, found[found[0] == owner]});
    }
    nearpair_pair closest() {
        while (first_unseen < is_live.size())
            look(first_unseen++);
        for (;;) {
            const Witness first = witnesses.top();
            if (is_live[first.owner] && is_live[first.partner])
                return {first.owner, first.partner, std::sqrt(first.square)};
            witnesses.pop();
            look(first.owner);
        }
    }
};

struct AnyTurnover {
    virtual ~AnyTurnover() = default;
    virtual double run(const Point *added, const Point *queries, size_t steps) = 0;
};

// Each step adds a point, removes a random one and finds a query's neighbours.
template <class Set> struct Turnover final : AnyTurnover {
    Set set;
    std::vector<int64_t> live;
    std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp): both sets get the same series

    Turnover(const Point *points, size_t count, size_t leaf_size)
        : set(points, count, leaf_size), live(count) {
        std::iota(live.begin(), live.end(), 0);
    }
    double run(const Point *added, const Point *queries, size_t steps) override {
        double sum = 0;
        for (size_t step = 0; step < steps; step++) {
            int64_t &place = live[random() % live.size()];
            const int64_t id = set.add(added[step]);
            set.remove(place);
            place = id;
            sum += set.last_distance(queries[step]);
        }
        return sum;
    }
};

// Replaces the closest pair with its midpoint until one point is left. Returns their distances'
// sum.
template <class Set> double merge_all(const Point *given, size_t count, size_t leaf_size) {
    Set set(given, count, leaf_size);
    std::vector<Point> points(given, given + count);
    double sum = 0;
    for (size_t left = count; left > 1; left--) {
        const nearpair_pair pair = set.closest();
        Point middle;
        for (size_t axis = 0; axis < axes; axis++)
            middle[axis] = (points[pair.i][axis] + points[pair.j][axis]) / 2;
        set.remove(pair.i);
        set.remove(pair.j);
        set.add(points.emplace_back(middle));
        sum += pair.distance;
    }
    return sum;
}

} // namespace

// In all of these, a leaf size of 0 stands for nearpair.
extern "C" void *turnover_create(const Point *points, size_t count, size_t leaf_size) {
    return leaf_size ? static_cast<AnyTurnover *>(new Turnover<Nanoflann>(points, count, leaf_size))
                     : new Turnover<Ours>(points, count, leaf_size);
}

extern "C" void turnover_free(void *turnover) {
    delete static_cast<AnyTurnover *>(turnover);
}

extern "C" double turnover_run(void *turnover, const Point *added, const Point *queries,
                               size_t steps) {
    return static_cast<AnyTurnover *>(turnover)->run(added, queries, steps);
}

extern "C" double merge_closest(const Point *points, size_t count, size_t leaf_size) {
    return leaf_size ? merge_all<Nanoflann>(points, count, leaf_size)
                     : merge_all<Ours>(points, count, leaf_size);
}
