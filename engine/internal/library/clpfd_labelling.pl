% Labelling: giving variables of finite domains their values, by search.

indomain(Var) :- labeling([], [Var]).

label(Vars) :- labeling([], Vars).

labeling(Options, Vars) :-
    '$labeling_plan'(Options, Vars, Strategy),
    '$label'(Strategy, Vars).

% Ruling a value out propagates too, so the next variable is chosen afresh.
'$label'(Strategy, Vars) :-
    (   '$labeling_choice'(Strategy, Vars, Var, Value, Rest)
    ->  ( Var = Value ; Var #\= Value ),
        '$label'(Strategy, Rest)
    ;   true
    ).
