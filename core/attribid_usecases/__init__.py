"""The life of an RFQ, from its draft to its orders. Both services and the worker call this code.

Each use case takes a unit of work, and none of them commits.

Locks are always taken in this order, so that no two transactions can deadlock: an RFQ's advisory
lock, then the rows of lots by primary key, then the rows of RFQs by id.
"""
