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

=:=(X, Y, Truth) :- if_(X =:= Y, Truth = true, Truth = false).
=\=(X, Y, Truth) :- if_(X =\= Y, Truth = true, Truth = false).
<(X, Y, Truth) :- if_(X < Y, Truth = true, Truth = false).
=<(X, Y, Truth) :- if_(X =< Y, Truth = true, Truth = false).
>(X, Y, Truth) :- if_(X > Y, Truth = true, Truth = false).
>=(X, Y, Truth) :- if_(X >= Y, Truth = true, Truth = false).

clpfd_t(Constraint, Truth) :-
    (   var(Constraint) -> Constraint #<==> Bit ; '$constraint_bit'(Constraint, Bit) ),
    if_(Bit = 1, Truth = true, ( Bit = 0, Truth = false )).

:- meta_predicate(','(1, 1, ?), ;(1, 1, ?), cond_t(1, 0, ?)).
','(A, B, Truth) :-
    call(A, First),
    '$boolean'(First),
    ( First == true -> call(B, Truth) ; Truth = false ).

;(A, B, Truth) :-
    call(A, First),
    '$boolean'(First),
    ( First == true -> Truth = true ; call(B, Truth) ).

cond_t(Condition, Then, Truth) :-
    call(Condition, Holds),
    '$boolean'(Holds),
    Truth = Holds,
    ( Holds == true -> call(Then) ; true ).

memberd_t(_, [], false).
memberd_t(X, [Y|Ys], Truth) :- if_(X = Y, Truth = true, memberd_t(X, Ys, Truth)).

:- meta_predicate(tfilter(2, ?, ?), tpartition(2, ?, ?, ?), tmember(2, ?), tmember_t(2, ?, ?)).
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

tmember_t(_, [], false).
tmember_t(Condition, [X|Xs], Truth) :-
    call(Condition, X, Holds),
    '$boolean'(Holds),
    ( Holds == true -> Truth = true ; tmember_t(Condition, Xs, Truth) ).
