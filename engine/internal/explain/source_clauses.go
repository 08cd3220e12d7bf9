package explain

import (
	"math"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// predicateSource has the clauses of a predicate as they were written.
// It is cached on the predicate and shared between queries, so it must not be modified.
type predicateSource struct {
	// factLines gives the program and line of each ground fact, keyed by its arguments as Pool.AppendKey
	// encodes them.
	factLines map[string]factOrigin
	// maxKeyLength is the length of the longest key in factLines.
	maxKeyLength int
	// clauses has every clause that is not in factLines.
	clauses []compile.Written
	// hasCut records that some clause has a cut. The order of all clauses then
	// matters, so the ground facts are in clauses too, and factLines is empty.
	hasCut bool
}

// predicateSourceKey is the key under which rule.Memo caches a predicateSource.
type predicateSourceKey struct{}

// definition is the source of a predicate, with its clauses frozen in the Pool of one query.
type definition struct {
	source  *predicateSource
	clauses []*clause
}

// clause is a clause as it was written, in the form that a walker runs.
type clause struct {
	source  compile.Written
	program string
	// index is the clause's position in definition.clauses.
	index int
	// head and body are frozen together. The variable numbered i in them is vars[i].
	head, body value.Word
	vars       []*term.Var
	// text caches the result of clauseText.
	text string
}

// definition returns the clauses of a predicate, which it loads on first use.
func (e *Explainer) definition(predicate *rule.Predicate) *definition {
	if cached := e.definitions[predicate]; cached != nil {
		return cached
	}
	source := rule.Memo(predicate, predicateSourceKey{}, func() *predicateSource { return e.readSource(predicate) })
	loaded := &definition{source: source}
	for i, written := range source.clauses {
		if predicate.Datalog && written.Body != nil {
			written.Body = e.addOutline(e.context.Unit.ClauseOutline(e.pool, e.meter, predicate, written))
		}
		loaded.clauses = append(loaded.clauses, e.newClause(written, written.Program, i))
	}
	e.definitions[predicate] = loaded
	return loaded
}

func (e *Explainer) readSource(predicate *rule.Predicate) *predicateSource {
	source := &predicateSource{factLines: map[string]factOrigin{}}
	if predicate.SourceClauseCount == 0 {
		return source
	}
	source.hasCut = slices.ContainsFunc(predicate.Clauses, func(c *rule.Clause) bool { return c.Body.Cuts() })
	var all []compile.Written
	for _, program := range predicate.Programs {
		all = append(all, e.programClauses(program)[predicate.Indicator]...)
	}
	for _, written := range all {
		e.meter.Tick()
		if source.hasCut || written.Body != nil || !term.Ground(written.Head) {
			source.clauses = append(source.clauses, e.context.Unit.Expanded(written))
			continue
		}
		_, args, _ := term.Callable(written.Head)
		row := make([]value.Word, len(args))
		for i, arg := range args {
			row[i] = e.pool.Intern(arg)
		}
		key, _ := e.pool.AppendKey(nil, row, math.MaxInt)
		if source.factLines[string(key)].line == 0 { // A repeated fact keeps its first line.
			source.factLines[string(key)] = factOrigin{program: written.Program, line: written.Line}
			source.maxKeyLength = max(source.maxKeyLength, len(key))
		}
	}
	return source
}

// programClauses returns the clauses of a program by predicate. It aborts the query if the program cannot be read.
func (e *Explainer) programClauses(name string) map[term.Indicator][]compile.Written {
	if cached := e.programs[name]; cached != nil {
		return cached
	}
	source, err := e.request.Program(name)
	if err != nil {
		fault.Abort(err)
	}
	clauses := map[term.Indicator][]compile.Written{}
	for predicate, written := range source.Written() {
		clauses[predicate] = append(clauses[predicate], written)
	}
	e.programs[name] = clauses
	return clauses
}

func (e *Explainer) newClause(source compile.Written, program string, index int) *clause {
	body := source.Body
	if body == nil {
		body = term.Atom("true")
	}
	whole := term.New(":-", source.Head, body)
	created := &clause{source: source, program: program, index: index, vars: term.Vars(whole)}
	e.withUndo(func() {
		_, parts := e.pool.Parts(e.freeze(e.heap.Import(whole)))
		created.head, created.body = parts[0], parts[1]
	})
	return created
}

// asTerm returns the clause as it was written: Head :- Body, or Head alone for a fact.
func (c *clause) asTerm() term.Term {
	if c.source.Body == nil {
		return c.source.Head
	}
	return term.New(":-", c.source.Head, c.source.Body)
}

// factOrigin says where a ground fact comes from. It has either a program and a line, or a note.
type factOrigin struct {
	program string
	line    int
	note    string // "stored" or "assumed"
}

// findFact looks for a frozen goal among the ground facts of its predicate.
func (e *Explainer) findFact(predicate *rule.Predicate, goal value.Word) (origin factOrigin, found bool) {
	if goal.Open() {
		return factOrigin{}, false
	}
	_, row := e.splitGoal(goal)
	if source := e.definition(predicate).source; len(source.factLines) > 0 {
		key, fits := e.pool.AppendKey(nil, row, source.maxKeyLength)
		if fits && source.factLines[string(key)].line > 0 {
			return source.factLines[string(key)], true
		}
	}
	if !predicate.Stored {
		return factOrigin{}, false
	}
	found, assumed := e.context.HasFact(predicate.Indicator, row)
	if assumed {
		return factOrigin{note: "assumed"}, true
	}
	return factOrigin{note: "stored"}, found
}
