% Reads one term a line and prints it without operators, or prints `rejected`.
:- use_module(library(clpfd)).
:- op(900, fy, tnot).
:- initialization(main, main).

main(_) :-
    set_stream(user_input, encoding(utf8)),
    set_stream(user_output, encoding(utf8)),
    repeat,
    read_line_to_string(user_input, Line),
    (   Line == end_of_file
    ->  !
    ;   catch(echo(Line), error(syntax_error(_), _), write(rejected)),
        nl,
        fail
    ).

echo(Line) :-
    term_string(Term, Line, [variable_names(Names), double_quotes(atom)]),
    write_term(Term, [quoted(true), ignore_ops(true), variable_names(Names)]).
