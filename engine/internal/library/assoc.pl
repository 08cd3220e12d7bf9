% Maps from keys to values, as AVL trees. The empty tree is t. A node is t(Key, Value, Balance, Left,
% Right), where Balance is < if Left is the deeper, > if Right is, and otherwise -. Programs written
% for SWI-Prolog print and match this form.

empty_assoc(t).

is_assoc(Assoc) :- '$depth'(Assoc, _), assoc_to_keys(Assoc, Keys), is_ordset(Keys).

% Fails unless the term is a tree whose balances are right.
'$depth'(Tree, Depth) :-
    (   Tree == t
    ->  Depth = 0
    ;   nonvar(Tree),
        Tree = t(_, _, Balance, Left, Right),
        '$depth'(Left, L),
        '$depth'(Right, R),
        Lean is R - L,
        '$lean'(Expected, Lean),
        Balance == Expected,
        Depth is max(L, R) + 1
    ).

'$lean'(<, -1).
'$lean'(-, 0).
'$lean'(>, 1).

% Succeeds for a node, fails for the empty tree, and raises an error for anything else.
'$node'(Tree) :-
    (   var(Tree) -> throw(error(instantiation_error, _))
    ;   Tree = t(_, _, _, _, _) -> true
    ;   Tree \== t, throw(error(type_error(assoc, Tree), _))
    ).

get_assoc(Key, Assoc, Value) :-
    '$node'(Assoc),
    Assoc = t(K, V, _, Left, Right),
    (   Key @< K -> get_assoc(Key, Left, Value)
    ;   Key == K -> Value = V
    ;   get_assoc(Key, Right, Value)
    ).

get_assoc(Key, Assoc, Old, Changed, New) :- get_assoc(Key, Assoc, Old), put_assoc(Key, Assoc, New, Changed).

gen_assoc(Key, Assoc, Value) :-
    (   ground(Key)
    ->  get_assoc(Key, Assoc, Value)
    ;   '$node'(Assoc),
        Assoc = t(K, V, _, Left, Right),
        ( gen_assoc(Key, Left, Value) ; Key = K, Value = V ; gen_assoc(Key, Right, Value) )
    ).

min_assoc(Assoc, Key, Value) :-
    '$node'(Assoc),
    Assoc = t(K, V, _, Left, _),
    ( Left == t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

max_assoc(Assoc, Key, Value) :-
    '$node'(Assoc),
    Assoc = t(K, V, _, _, Right),
    ( Right == t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).

assoc_to_list(Assoc, Pairs) :- '$assoc_pairs'(Assoc, Pairs, []).
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).

'$assoc_pairs'(Tree, Pairs, Rest) :-
    (   '$node'(Tree)
    ->  Tree = t(K, V, _, Left, Right),
        '$assoc_pairs'(Left, Pairs, [K-V|Later]),
        '$assoc_pairs'(Right, Later, Rest)
    ;   Pairs = Rest
    ).

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    ( '$from_ordered'(Sorted, Built) -> Assoc = Built ; throw(error(domain_error(unique_key_pairs, Pairs), _)) ).

ord_list_to_assoc(Pairs, Assoc) :-
    '$proper_list'(Pairs),
    ( '$from_ordered'(Pairs, Built) -> Assoc = Built ; throw(error(domain_error(key_ordered_pairs, Pairs), _)) ).

'$from_ordered'(Pairs, Assoc) :-
    pairs_keys(Pairs, Keys),
    is_ordset(Keys),
    length(Pairs, Count),
    '$balanced'(Count, Pairs, [], Assoc, _).

% Tree has the first Count of Pairs.
'$balanced'(Count, Pairs, Rest, Tree, Depth) :-
    (   Count =:= 0
    ->  Rest = Pairs, Tree = t, Depth = 0
    ;   Before is Count // 2,
        After is Count - Before - 1,
        '$balanced'(Before, Pairs, [K-V|Later], Left, L),
        '$balanced'(After, Later, Rest, Right, R),
        ( L > R -> Balance = (<) ; Balance = (-) ),
        Tree = t(K, V, Balance, Left, Right),
        Depth is L + 1
    ).

:- meta_predicate(map_assoc(1, ?), map_assoc(2, ?, ?)).
map_assoc(Goal, Assoc) :- assoc_to_values(Assoc, Values), maplist(Goal, Values).

map_assoc(Goal, Assoc, Mapped) :-
    (   '$node'(Assoc)
    ->  Assoc = t(K, V, Balance, Left, Right),
        Mapped = t(K, W, Balance, NewLeft, NewRight),
        map_assoc(Goal, Left, NewLeft),
        call(Goal, V, W),
        map_assoc(Goal, Right, NewRight)
    ;   Mapped = t
    ).

% In the predicates that change a tree, Growth is the change in its depth: -1, 0 or 1.

put_assoc(Key, Assoc, Value, Changed) :- '$put'(Assoc, Key, Value, Tree, _), Changed = Tree.

'$put'(Tree, Key, Value, New, Growth) :-
    (   '$node'(Tree)
    ->  Tree = t(K, V, Balance, Left, Right),
        (   Key @< K
        ->  '$put'(Left, Key, Value, Part, G), '$rebalance'(G, -1, t(K, V, Balance, Part, Right), New, Growth)
        ;   Key == K
        ->  New = t(K, Value, Balance, Left, Right), Growth = 0
        ;   '$put'(Right, Key, Value, Part, G), '$rebalance'(G, 1, t(K, V, Balance, Left, Part), New, Growth)
        )
    ;   New = t(Key, Value, -, t, t), Growth = 1
    ).

del_assoc(Key, Assoc, Value, Rest) :- '$delete'(Assoc, Key, Value, Tree, _), Rest = Tree.
del_min_assoc(Assoc, Key, Value, Rest) :- min_assoc(Assoc, Key, Value), del_assoc(Key, Assoc, _, Rest).
del_max_assoc(Assoc, Key, Value, Rest) :- max_assoc(Assoc, Key, Value), del_assoc(Key, Assoc, _, Rest).

'$delete'(Tree, Key, Value, New, Growth) :-
    '$node'(Tree),
    Tree = t(K, V, Balance, Left, Right),
    (   Key @< K
    ->  '$delete'(Left, Key, Value, Part, G), '$rebalance'(G, -1, t(K, V, Balance, Part, Right), New, Growth)
    ;   Key @> K
    ->  '$delete'(Right, Key, Value, Part, G), '$rebalance'(G, 1, t(K, V, Balance, Left, Part), New, Growth)
    ;   Value = V,
        (   min_assoc(Right, Next, _)
        ->  '$delete'(Right, Next, W, Part, G), '$rebalance'(G, 1, t(Next, W, Balance, Left, Part), New, Growth)
        ;   New = Left, Growth = -1
        )
    ).

% New is Tree with its balance put right, after the depth of one subtree has changed by Change. Side
% is -1 for the left subtree, and 1 for the right.
'$rebalance'(Change, Side, Tree, New, Growth) :-
    (   Change == 0
    ->  New = Tree, Growth = 0
    ;   Tree = t(K, V, Old, Left, Right),
        '$lean'(Old, Before),
        Lean is Before + Change * Side,
        (   '$lean'(Balance, Lean) -> New = t(K, V, Balance, Left, Right)
        ;   Lean < 0 -> '$rotate_right'(Left, K, V, Right, New)
        ;   '$rotate_left'(Right, K, V, Left, New)
        ),
        % A tree is deeper if it has just begun to lean, and shallower if a loss has levelled it.
        (   Change > 0 -> ( Before == 0 -> Growth = 1 ; Growth = 0 )
        ;   New = t(_, _, -, _, _) -> Growth = -1
        ;   Growth = 0
        )
    ).

% New has the pair K-V, the subtree in the first argument, and the one in the fourth, which is two
% levels shallower.
'$rotate_right'(t(K1, V1, Balance, A, B), K, V, C, New) :-
    (   Balance == (<) -> New = t(K1, V1, -, A, t(K, V, -, B, C))
    ;   Balance == (-) -> New = t(K1, V1, >, A, t(K, V, <, B, C))
    ;   '$lift'(B, A, K1, V1, K, V, C, New)
    ).

'$rotate_left'(t(K1, V1, Balance, B, C), K, V, A, New) :-
    (   Balance == (>) -> New = t(K1, V1, -, t(K, V, -, A, B), C)
    ;   Balance == (-) -> New = t(K1, V1, <, t(K, V, >, A, B), C)
    ;   '$lift'(B, A, K, V, K1, V1, C, New)
    ).

% A double rotation, which makes the root of the middle subtree the root of all three.
'$lift'(t(K, V, Balance, B1, B2), A, K1, V1, K2, V2, C, t(K, V, -, t(K1, V1, L, A, B1), t(K2, V2, R, B2, C))) :-
    ( Balance == (>) -> L = (<) ; L = (-) ),
    ( Balance == (<) -> R = (>) ; R = (-) ).
