% Comparisons, \== and arithmetic in a recursive body.
:- table cheap/2.
cheap(X, Y) :- road(X, Y, Toll), Toll =< 80, X \== Y.
cheap(X, Y) :-
    cheap(X, Z), road(Z, Y, Toll), X \== Y,
    Cost is Toll + abs(Y - Z) // 20, Cost < 90.
