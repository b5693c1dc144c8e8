#include <cstdio>
#include <vector>

#include <my_solvers.h>

int main() {
    std::vector<my_solvers_ellipse_params> params;
    for (double x : {3.0, 4.0, 5.0}) {
        params.push_back({{2, 1}, {x, 4}});
    }
    std::vector<my_solvers_ellipse_solutions> found(params.size());
    my_solvers_ellipse_solve_batch(params.data(), found.data(), params.size());
    for (const auto &answer : found) {
        if (answer.count > 0) {
            std::printf("distance %.3f\n", answer.items[0].distance);
        }
    }
}
