% Walks that alternate between two colours: two tables that feed each other.
:- table ends_red/2, ends_blue/2.
ends_red(X, Y) :- red(X, Y).
ends_red(X, Y) :- ends_blue(X, Z), red(Z, Y).
ends_blue(X, Y) :- ends_red(X, Z), blue(Z, Y).
