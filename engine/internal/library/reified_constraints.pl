% What if_/3 calls to branch on constraints.

% Bit is 1 where the constraint holds, and 0 where it does not. The first argument of zcompare/3
% is not an integer, so that constraint cannot be an operand of #<==>.
'$constraint_bit'(Constraint, Bit) :-
    (   Constraint = zcompare(Order, A, B)
    ->  '$order_bit'(Order, A, B, Bit)
    ;   Constraint #<==> Bit
    ).

'$order_bit'(Order, A, B, Bit) :-
    (   var(Order) -> zcompare(Actual, A, B), if_(Order = Actual, Bit = 1, Bit = 0)
    ;   Order == (<) -> A #< B #<==> Bit
    ;   Order == (=) -> A #= B #<==> Bit
    ;   Order == (>) -> A #> B #<==> Bit
    ;   zcompare(Order, A, B) % raises the error for an unknown order
    ).

% Holds for the values that satisfy none of the solutions. A solution is a list of unifications and
% constraints. No two answers overlap, because each names the first goal of a solution that fails.
'$outside'([]).
'$outside'([Solution|Solutions]) :- '$violates'(Solution), '$outside'(Solutions).

'$violates'([Goal|Goals]) :-
    '$goal_t'(Goal, Truth),
    ( Truth == false -> true ; '$violates'(Goals) ).

'$goal_t'(Goal, Truth) :-
    (   Goal = (A = B) -> =(A, B, Truth)
    ;   Goal = dif(A, B) -> dif(A, B, Truth)
    ;   Goal = (A =:= B) -> =:=(A, B, Truth)
    ;   Goal = (A =\= B) -> =\=(A, B, Truth)
    ;   Goal = (A < B) -> <(A, B, Truth)
    ;   Goal = (A =< B) -> =<(A, B, Truth)
    ;   Goal = (A > B) -> >(A, B, Truth)
    ;   Goal = (A >= B) -> >=(A, B, Truth)
    ;   clpfd_t(Goal, Truth)
    ).
