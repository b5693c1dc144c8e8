/* The C ABI at its edges, as C and as C++. `.ci/adoption` emits the library from ../awkward and the examples. */
#include <assert.h>
#include <math.h>
#include <string.h>

#include <my_solvers.h>

/* More than two of the library's chunks, and no multiple of a vector's lanes. */
enum { COUNT = 37, BAD = 20 };

static void keywords_keep_their_places(void) {
    my_solvers_type_params params;
    my_solvers_type_solutions found;
    memset(&params, 0, sizeof params);
    params.self = 9;
    params.lambda[1] = 2;
    params.int_[0][1] = 100;
    params.theta1 = 10;
    my_solvers_type_solve(&params, &found);
    assert(found.count == 2 && !found.suspect);
    for (size_t i = 0; i < found.count; i++) {
        assert(fabs(fabs(found.items[i].match) - 3) < 1e-9 && fabs(found.items[i].class_[0] - 112) < 1e-9);
        assert(found.items[i].count[0][1] == 1 && found.items[i].count[1][0] == 2 && found.items[i].l == 8);
    }
}

static void a_batch_stays_in_its_arrays(void) {
    my_solvers_lib_params params[COUNT];
    my_solvers_lib_solutions found[COUNT + 1];
    for (int i = 0; i < COUNT; i++) {
        params[i].a = i == BAD ? NAN : i + 1.0;
    }
    found[COUNT].count = 99;
    my_solvers_lib_solve_batch(params, found, COUNT);
    for (int i = 0; i < COUNT; i++) {
        assert(found[i].suspect == (i == BAD) && found[i].count == (i == BAD ? 0u : 1u));
        assert(found[i].reason == (i == BAD ? MY_SOLVERS_REASON_NOT_FINITE : MY_SOLVERS_REASON_NONE));
        assert(i == BAD || fabs(2 * found[i].items[0].x - params[i].a) < 1e-9);
    }
    assert(found[COUNT].count == 99);
    my_solvers_lib_solve_batch(NULL, NULL, 0);
}

static void a_problem_may_have_no_parameters(void) {
    my_solvers__3_vues_params params = {0};
    my_solvers__3_vues_solutions found;
    my_solvers__3_vues_solve(&params, &found);
    assert(found.count == MY_SOLVERS__3_VUES_MAX_SOLUTIONS && fabs(fabs(found.items[0].x) - 2) < 1e-9);
}

static void a_reason_moves_no_member(void) {
    typedef struct {
        size_t count;
        bool suspect;
        my_solvers_circles_solution items[MY_SOLVERS_CIRCLES_MAX_SOLUTIONS];
    } without_reason;
    my_solvers_circles_params same_circle = {{0, 0}, {0, 0}, 1, 1};
    my_solvers_circles_solutions found;
    my_solvers_circles_solve(&same_circle, &found);
    assert(found.suspect && strcmp(my_solvers_reason_name(found.reason), "not-isolated") == 0);
    assert(sizeof found == sizeof(without_reason));
    assert(offsetof(my_solvers_circles_solutions, items) == offsetof(without_reason, items));
}

int main(void) {
    keywords_keep_their_places();
    a_batch_stays_in_its_arrays();
    a_problem_may_have_no_parameters();
    a_reason_moves_no_member();
}
