% Closure that keeps its second argument, and looks edges up by their second column.
:- table upstream/2.
upstream(X, Y) :- feeds(X, Y).
upstream(X, Y) :- upstream(Z, Y), feeds(X, Z).
