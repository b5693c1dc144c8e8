"""Calls the solvers of an emitted package, singly and in a batch.

elimgen emit ../build-script/equations --out my_solvers --bindings python
pip install ./my_solvers
"""

import numpy as np
from my_solvers import circles, ellipse

for solution in circles.solve(a=[0, 0], b=[6, 0], ra=5, rb=5):
    print("position", solution.p.round(3))

points = np.array([[3, 4], [4, 4], [5, 4]])
batch = ellipse.solve_batch(r=[2, 1], q=points)
print("distance", batch.stacked.distance[:, 0].round(3))
