"""The life of an auction in the database: opening, closing rounds, ending.

Locks are always taken in this order, so that no two transactions can deadlock: an RFQ's advisory
lock, then lots' rows by primary key, then RFQs' rows by id.
"""
