% Stratified negation over a closure.
:- table path/2, cut_off/2.
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).
cut_off(X, Y) :- node(X), node(Y), \+ path(X, Y).
