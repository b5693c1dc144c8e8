// What the interface promises, on problems with awkward names. It is linked with a second copy of itself that is
// compiled for another vector width.

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <type_traits>

#include "_3_vues.hpp"
#include "kernels.hpp"
#include "lib.hpp"
#include "type.hpp"

namespace {

void check(bool holds, const char *promise) {
    if (holds) return;
    std::printf("broken: %s\n", promise);
    std::exit(1);
}

} // namespace

void check_other_width();

#ifdef ELIMGEN_NO_SIMD
void check_other_width() { check(elimgen::lib::solve({3})[0].x == 1.5, "a file with other flags links"); }
#else
int main() {
    static_assert(noexcept(elimgen::lib::solve({})) && std::is_trivially_copyable_v<elimgen::lib::Solutions>);
    check_other_width();
    check(elimgen::lib::solve({3})[0].x == 1.5 && elimgen::kernels::solve({2})[0].x == 0.5, "each has its solver");
    check(elimgen::_3_Vues::solve({}).size() == 2, "a problem needs no parameters");

    elimgen::type::Params params{};
    params.self = 9;
    params.int_[0][1] = 5;
    params.theta1 = 1;
    const auto both = elimgen::type::solve(params);
    check(both.size() == 2 && !both.is_suspect() && both.reason() == elimgen::Reason::none, "there are two roots");
    for (const auto &solution : both) {
        check(std::fabs(std::fabs(solution.match) - 3) < 1e-12, "the roots are right");
        check(std::fabs(solution.class_[0] - 6) < 1e-12 && solution.count[1][0] == 2, "matrices are stored by rows");
    }

    params.self = -1;
    check(elimgen::type::solve(params).empty() && !elimgen::type::solve(params).is_suspect(), "no root is real");
    params.self = std::numeric_limits<double>::quiet_NaN();
    check(elimgen::type::solve(params).reason() == elimgen::Reason::not_finite, "a NaN is named");
}
#endif
