package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net/http/httptest"
	"strings"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
	"github.com/ddbd/ddbd/httpapi/client"
)

// startServer stands in for ddbd serve, with a program and no facts.
func startServer() (url string, stop func()) {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := db.PutProgram(context.Background(), "game", ":- dynamic move/2.\nwin(X) :- move(X, Y), tnot(win(Y))."); err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(httpapi.New(db, config.Default(), slog.New(slog.DiscardHandler)))
	return server.URL, func() {
		server.Close()
		db.Close()
	}
}

// The server has the rule win(X) :- move(X, Y), tnot(win(Y)).
func Example() {
	url, stop := startServer()
	defer stop()

	ctx := context.Background()
	db, err := client.New(url, "")
	if err != nil {
		log.Fatal(err)
	}
	if _, err := db.Load(ctx, "move", strings.NewReader("from,to\na,b\nb,a\nc,d\n"), engine.LoadOptions{Header: new(true)}); err != nil {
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

// Assumed facts hold for one request. With the two moves assumed here, a and b depend on each other's negation.
func ExampleClient_Explain() {
	url, stop := startServer()
	defer stop()

	db, err := client.New(url, "")
	if err != nil {
		log.Fatal(err)
	}
	whatIf := engine.Query{Goal: "win(a)", Assume: map[string][][]any{"move": {{"a", "b"}, {"b", "a"}}}}
	why, err := db.Explain(context.Background(), whatIf, engine.ExplainOptions{MaxDepth: 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(why.Truth)
	for _, rule := range why.Explanations[0].Residual {
		fmt.Println(rule)
	}
	// Unordered output:
	// undefined
	// win(a) :- tnot(win(b))
	// win(b) :- tnot(win(a))
}

// IfRevision makes a write depend on what a query saw.
func ExampleClient_Write() {
	url, stop := startServer()
	defer stop()

	ctx := context.Background()
	db, err := client.New(url, "")
	if err != nil {
		log.Fatal(err)
	}
	seen, err := db.Query(ctx, engine.Query{Goal: "move(a, _)"})
	if err != nil {
		log.Fatal(err)
	}
	for _, to := range []string{"b", "c"} {
		written, err := db.Write(ctx, engine.Transaction{Insert: map[string][][]any{"move": {{"a", to}}}, IfRevision: &seen.Revision})
		if failure, ok := errors.AsType[*engine.Error](err); ok {
			fmt.Println(failure.Code)
		} else {
			fmt.Println(written.Inserted, "inserted")
		}
	}
	// Output:
	// 1 inserted
	// conflict
}
