from libc.math cimport INFINITY

from basis.sparse.memory cimport Arena


# Something that reaches a bound when the step is slack / rate. Going past it lowers the objective's slope by `drop`.
cdef struct Breakpoint:
    double slack
    double rate
    double drop
    int item


cdef struct Breakpoints:
    Breakpoint* point
    int count
    int passed  # after a choice, the first `passed` points are those that the slope allows going past
    double slope  # the objective's rate of gain at step zero
    double tolerance  # how far below zero a slack may end up
    double bound  # on the step, from points that cannot be passed


cdef int allocate_breakpoints(Breakpoints* points, Arena arena, int size) except -1 nogil
cdef const Breakpoint* choose_breakpoint(Breakpoints* points) noexcept nogil


cdef inline void begin_breakpoints(Breakpoints* points, double slope, double tolerance) noexcept nogil:
    points.count = points.passed = 0
    points.slope, points.tolerance, points.bound = slope, tolerance, INFINITY


cdef inline void add_breakpoint(Breakpoints* points, int item, double slack, double rate, double drop) noexcept nogil:
    if slack <= points.bound * rate:
        points.point[points.count] = Breakpoint(slack, rate, drop, item)
        points.count += 1
        if drop >= points.slope:
            points.bound = min(points.bound, max(slack + points.tolerance, 0) / rate)
