% A negated conjunction: the edges that no two others replace.
:- table essential/2.
essential(X, Y) :- edge(X, Y), \+ ( edge(X, Z), edge(Z, Y) ).
