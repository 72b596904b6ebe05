from basis.sparse.storage import Csc, Floats
from basis.symmetric.supernodes import Supernodes

def factor_qr(nodes: Supernodes, csc: Csc, negligible: Floats, values: Floats) -> None: ...
