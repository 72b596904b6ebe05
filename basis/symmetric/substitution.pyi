from basis.sparse.storage import Floats
from basis.symmetric.supernodes import Supernodes

def substitute(nodes: Supernodes, values: Floats, b: Floats) -> Floats: ...
