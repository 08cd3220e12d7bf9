package engine_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/ddbd/ddbd/engine"
)

// A position is won if some move leads to one that is not. Between a and b the
// game is drawn, and the well-founded semantics calls those undefined.
func Example() {
	ctx := context.Background()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	if _, err := db.PutProgram(ctx, "game", "win(X) :- move(X, Y), tnot(win(Y))."); err != nil {
		log.Fatal(err)
	}
	moves := [][]any{{"a", "b"}, {"b", "a"}, {"c", "d"}}
	if _, err := db.Write(ctx, engine.Transaction{Insert: map[string][][]any{"move": moves}}); err != nil {
		log.Fatal(err)
	}
	result, err := db.Query(ctx, engine.Query{Goal: "win(X)"})
	if err != nil {
		log.Fatal(err)
	}
	for answer := range result.Answers() {
		fmt.Println(answer.Values[0], answer.Truth)
	}
	// Unordered output:
	// a undefined
	// b undefined
	// c true
}

// Bindings pass values as data, so they need no quoting. A limit ends a goal with endless answers.
func ExampleDB_Query() {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	result, err := db.Query(context.Background(), engine.Query{
		Goal:     "between(1, inf, N), atom_concat(Prefix, N, Name)",
		Bindings: map[string]any{"Prefix": "O'Neill "},
		Limit:    2,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Vars, "truncated:", result.Truncated)
	for answer := range result.Answers() {
		fmt.Println(answer.Values...)
	}
	// Output:
	// [N Name] truncated: true
	// 1 O'Neill 1
	// 2 O'Neill 2
}

// A program with an error changes nothing, and the error has a code and a place.
func ExampleDB_PutProgram() {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	_, err = db.PutProgram(context.Background(), "family", "parent(ana, ben).\nparent(ben cy).")
	if refusal, ok := errors.AsType[*engine.Error](err); ok {
		fmt.Println(refusal.Code, "at line", refusal.Line)
	}
	// Output: syntax_error at line 2
}

// Assumed facts hold for one query. They are not stored, and no other query sees them.
func ExampleDB_Query_assume() {
	ctx := context.Background()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	if _, err := db.PutProgram(ctx, "game", "win(X) :- move(X, Y), tnot(win(Y)).  move(a, b).  move(b, a)."); err != nil {
		log.Fatal(err)
	}
	for _, assumed := range []map[string][][]any{{"move": {{"a", "end"}}}, nil} {
		result, err := db.Query(ctx, engine.Query{Goal: "win(a)", Assume: assumed})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Truth)
	}
	// Output:
	// true
	// undefined
}

// A true answer has a proof that ends in facts.
func ExampleDB_Explain() {
	ctx := context.Background()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	if _, err := db.InsertFacts(ctx, "parent(ana, ben). parent(ben, cy)."); err != nil {
		log.Fatal(err)
	}
	if _, err := db.PutProgram(ctx, "family", "grandparent(G, C) :- parent(G, P), parent(P, C)."); err != nil {
		log.Fatal(err)
	}
	why, err := db.Explain(ctx, engine.Query{Goal: "grandparent(ana, Who)"}, engine.ExplainOptions{})
	if err != nil {
		log.Fatal(err)
	}
	proof := why.Explanations[0]
	fmt.Printf("%s is %s by %s, line %d\n", proof.Goal, proof.Truth, proof.Source.Program, proof.Source.Line)
	for _, step := range proof.Children {
		fmt.Println(step.Kind, step.Goal)
	}
	// Output:
	// grandparent(ana,cy) is true by family, line 1
	// fact parent(ana,ben)
	// fact parent(ben,cy)
}
