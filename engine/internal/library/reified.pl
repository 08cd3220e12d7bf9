% Reified conditions, for use with if_/3. The last argument of such a condition is its truth value,
% true or false. See Neumerkel and Kral, "Indexing dif/2" (2016).

=(X, Y, Truth) :- if_(X = Y, Truth = true, Truth = false).
dif(X, Y, Truth) :- if_(dif(X, Y), Truth = true, Truth = false).

#=(X, Y, Truth) :- if_(X #= Y, Truth = true, Truth = false).
#\=(X, Y, Truth) :- if_(X #\= Y, Truth = true, Truth = false).
#<(X, Y, Truth) :- if_(X #< Y, Truth = true, Truth = false).
#=<(X, Y, Truth) :- if_(X #=< Y, Truth = true, Truth = false).
#>(X, Y, Truth) :- if_(X #> Y, Truth = true, Truth = false).
#>=(X, Y, Truth) :- if_(X #>= Y, Truth = true, Truth = false).

memberd_t(_, [], false).
memberd_t(X, [Y|Ys], Truth) :- if_(X = Y, Truth = true, memberd_t(X, Ys, Truth)).

:- meta_predicate(tfilter(2, ?, ?), tpartition(2, ?, ?, ?), tmember(2, ?)).
tfilter(Condition, List, Kept) :- tpartition(Condition, List, Kept, _).

tpartition(_, [], [], []).
tpartition(Condition, [X|Xs], Trues, Falses) :-
    call(Condition, X, Truth),
    '$boolean'(Truth),
    (   Truth == true
    ->  Trues = [X|Rest],
        tpartition(Condition, Xs, Rest, Falses)
    ;   Falses = [X|Rest],
        tpartition(Condition, Xs, Trues, Rest)
    ).

tmember(Condition, [X|Xs]) :-
    call(Condition, X, Truth),
    '$boolean'(Truth),
    ( Truth == true -> true ; tmember(Condition, Xs) ).
