% Disjunctions in the body instead of further clauses.
:- table linked/2.
linked(X, Y) :- ( rail(X, Y) ; bus(X, Y) ).
linked(X, Y) :- linked(X, Z), ( rail(Z, Y) ; bus(Z, Y) ; ferry(Y, Z) ).
