// Finds the essential matrix of a camera that moves one unit along x, from five points.

#include <cmath>
#include <cstdio>

#include "relpose_5pt.hpp"

int main() {
    const double points[5][3] = {{1, 2, 5}, {-1, 1, 4}, {2, -1, 6}, {-2, -2, 7}, {0.5, 0.3, 3}};
    elimgen::relpose_5pt::Params params{};
    for (int i = 0; i < 5; ++i) {
        for (int j = 0; j < 3; ++j) {
            params.x1[i][j] = points[i][j] / points[i][2];
            params.x2[i][j] = (points[i][j] - (j == 0 ? 1 : 0)) / points[i][2];
        }
    }

    const auto solutions = elimgen::relpose_5pt::solve(params);
    if (solutions.is_suspect()) std::puts("some solutions may be missing");
    for (const auto &solution : solutions) {
        const auto &E = solution.E;
        // A sixth point, (3, 1, 4), picks the true one.
        const double x1[3] = {3, 1, 4};
        const double x2[3] = {2, 1, 4};
        double error = 0;
        for (int i = 0; i < 3; ++i) error += x2[i] * (E[i][0] * x1[0] + E[i][1] * x1[1] + E[i][2] * x1[2]);
        if (std::fabs(error) < 1e-9) std::printf("|E[1][2]| = %.3f\n", std::fabs(E[1][2]));
    }
}
