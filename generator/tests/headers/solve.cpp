// Solves the instances on standard input, which are doubles as they lie in memory. For each it prints 1 if the answer
// is suspect and otherwise 0, the number of solutions, and their members. With an argument, it prints instead the
// nanoseconds per instance, from the best of that many passes.
//
// Compile it with `-include NAME.hpp -DPROBLEM=NAME`.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <limits>
#include <string>
#include <vector>

namespace {

namespace problem = elimgen::PROBLEM;

void print(const problem::Solutions &solutions) {
    std::printf("%d %zu", solutions.is_suspect() ? 1 : 0, solutions.size());
    for (const auto &solution : solutions) {
        std::array<double, sizeof solution / sizeof(double)> members{};
        std::memcpy(members.data(), &solution, sizeof solution);
        for (const double member : members) std::printf(" %.17g", member);
    }
    std::printf("\n");
}

double nanoseconds(const std::vector<problem::Params> &instances) {
    // Through this pointer, no part of the answer can be optimised away.
    auto *volatile solve = &problem::solve;
    const auto start = std::chrono::steady_clock::now();
    for (const auto &params : instances) static_cast<void>(solve(params));
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    return time.count() / static_cast<double>(instances.size());
}

} // namespace

int main(int argc, char **argv) {
    std::vector<problem::Params> instances;
    for (problem::Params params{}; std::fread(&params, sizeof params, 1, stdin) == 1;) instances.push_back(params);
    if (argc == 1) {
        for (const auto &params : instances) print(problem::solve(params));
        return 0;
    }
    double best = std::numeric_limits<double>::infinity();
    for (int pass = std::stoi(argv[1]); pass > 0; --pass) best = std::min(best, nanoseconds(instances));
    std::printf("%.1f\n", best);
}
