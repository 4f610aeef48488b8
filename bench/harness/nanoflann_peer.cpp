// nanoflann behind a C interface: a tree to keep, and the nearest neighbours of every point.
#include <nanoflann.hpp>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <thread>
#include <type_traits>
#include <vector>

namespace {

constexpr int any_dimension = -1;

template <int Dimension> struct Cloud {
    const double *data;
    size_t count, dimension;

    const double *point(size_t i) const {
        return data + i * (Dimension == any_dimension ? dimension : Dimension);
    }
    size_t kdtree_get_point_count() const {
        return count;
    }
    double kdtree_get_pt(size_t i, size_t axis) const {
        return point(i)[axis];
    }
    template <class Box> bool kdtree_get_bbox(Box & /*box*/) const {
        return false;
    }
};

template <class Tree> auto &tree_order(Tree &tree) {
#if NANOFLANN_VERSION < 0x150
    return tree.vAcc;
#else
    return tree.vAcc_;
#endif
}

// Calls work(thread, i) for each i below count. The calling thread takes part.
template <class Work> void parallel_for(size_t count, size_t threads, const Work &work) {
    const size_t block = std::clamp<size_t>(count / (4 * threads), 1, 256);
    std::atomic<size_t> next{0};
    const auto take_blocks = [&](size_t thread) {
        for (size_t start; (start = next.fetch_add(block)) < count;)
            for (size_t i = start; i < std::min(start + block, count); i++)
                work(thread, i);
    };
    std::vector<std::thread> others;
    for (size_t thread = 1; thread < threads; thread++)
        others.emplace_back(take_blocks, thread);
    take_blocks(0);
    for (auto &other : others)
        other.join();
}

struct Match {
    uint32_t query, index;
    double square;
};

// A result set that appends to one list, unsorted. Each thread has its own cache line.
struct alignas(64) Matches {
    using DistanceType = double;
    std::vector<Match> list;
    double limit = 0;
    uint32_t query = 0;

    bool addPoint(double square, uint32_t index) {
        list.push_back({query, index, square});
        return true;
    }
    double worstDist() const {
        return limit;
    }
    size_t size() const {
        return list.size();
    }
    static bool full() {
        return true;
    }
    static void sort() {}
};

struct AnyTree {
    virtual ~AnyTree() = default;
    // With no queries, the tree's own points are taken in tree order.
    virtual void nearest(const double *queries, size_t count, size_t k, size_t threads,
                         uint32_t *found, double *squares) = 0;
    virtual void within(const double *queries, size_t count, double radius, size_t threads,
                        bool keep, int64_t *sums) = 0;
};

nanoflann::KDTreeSingleIndexAdaptorParams parameters(size_t leaf_size,
                                                     [[maybe_unused]] size_t threads) {
    nanoflann::KDTreeSingleIndexAdaptorParams result(leaf_size);
#if NANOFLANN_VERSION >= 0x150
    result.n_thread_build = threads;
#endif
    return result;
}

template <int Dimension> struct Tree final : AnyTree {
    using Points = Cloud<Dimension>;
    // nanoflann's advice: the simple metric in 2-D and 3-D, the unrolled one above.
    using Metric = std::conditional_t<Dimension == 2 || Dimension == 3,
                                      nanoflann::L2_Simple_Adaptor<double, Points>,
                                      nanoflann::L2_Adaptor<double, Points>>;
    Points cloud;
    nanoflann::KDTreeSingleIndexAdaptor<Metric, Points, Dimension> tree;
    std::vector<Matches> matches; // of the last call, for each thread

    Tree(const double *points, size_t count, size_t dimension, size_t leaf_size, size_t threads)
        : cloud{points, count, dimension},
          tree(static_cast<int>(dimension), cloud, parameters(leaf_size, threads)) {}

    void nearest(const double *queries, size_t count, size_t k, size_t threads, uint32_t *found,
                 double *squares) override {
        parallel_for(count, threads, [&](size_t /*thread*/, size_t i) {
            const double *query =
                queries ? queries + i * cloud.dimension : cloud.point(tree_order(tree)[i]);
            tree.knnSearch(query, k, found + i * k, squares + i * k);
        });
    }

    void within(const double *queries, size_t count, double radius, size_t threads, bool keep,
                int64_t *sums) override {
        matches.resize(threads);
        for (auto &each : matches) {
            each.list.clear();
            each.limit = radius * radius;
        }
        parallel_for(count, threads, [&](size_t thread, size_t i) {
            Matches &mine = matches[thread];
            if (!keep)
                mine.list.clear();
            const size_t start = mine.size();
            mine.query = static_cast<uint32_t>(i);
            tree.findNeighbors(mine, queries + i * cloud.dimension, {});
            int64_t sum = 0;
            for (size_t at = start; at < mine.size(); at++)
                sum += mine.list[at].index + 1;
            sums[i] = sum;
        });
    }
};

} // namespace

// The tree borrows the points.
extern "C" void *tree_create(const double *points, size_t count, size_t dimension, size_t leaf_size,
                             size_t threads) {
    AnyTree *tree = nullptr;
    if (dimension == 2)
        tree = new Tree<2>(points, count, dimension, leaf_size, threads);
    else if (dimension == 3)
        tree = new Tree<3>(points, count, dimension, leaf_size, threads);
    else if (dimension == 8)
        tree = new Tree<8>(points, count, dimension, leaf_size, threads);
    else if (dimension == 16)
        tree = new Tree<16>(points, count, dimension, leaf_size, threads);
    else
        tree = new Tree<any_dimension>(points, count, dimension, leaf_size, threads);
    return tree;
}

extern "C" void tree_free(void *tree) {
    delete static_cast<AnyTree *>(tree);
}

extern "C" void tree_nearest(void *tree, const double *queries, size_t count, size_t k,
                             size_t threads, uint32_t *found, double *squares) {
    static_cast<AnyTree *>(tree)->nearest(queries, count, k, threads, found, squares);
}

// For each query, sums its neighbours' indices, counted from 1. With `keep`, every query's matches
// are stored, as a call on many points must do; without, each query's replace the last's.
extern "C" void tree_within(void *tree, const double *queries, size_t count, double radius,
                            size_t threads, size_t keep, int64_t *sums) {
    static_cast<AnyTree *>(tree)->within(queries, count, radius, threads, keep != 0, sums);
}
