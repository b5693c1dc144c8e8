#include <stdio.h>

#include <my_solvers.h>

int main(void) {
    my_solvers_circles_params params = {.a = {0, 0}, .b = {6, 0}, .ra = 5, .rb = 5};
    my_solvers_circles_solutions found;
    my_solvers_circles_solve(&params, &found);
    for (size_t i = 0; i < found.count; i++) {
        printf("position [%.3f, %.3f]\n", found.items[i].p[0], found.items[i].p[1]);
    }
    return found.suspect;
}
