from lpsolve.interior.iterate cimport Iterate
from lpsolve.interior.kkt.newton cimport NewtonSystem


cdef int project_on_face(Iterate iterate, NewtonSystem system, const double* weight, double* x, double* y) except -1
