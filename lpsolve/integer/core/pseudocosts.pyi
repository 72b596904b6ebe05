from basis.sparse.storage import Floats

class Pseudocosts:
    table: Floats
