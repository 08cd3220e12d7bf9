package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// compileClauses compiles a predicate's clauses. Its stored facts come first, so that no
// cut can hide them, and a run of ground facts becomes one indexed Lookup.
func (l *linker) compileClauses(def *definition) {
	// A shorter run of facts among rules is as quick without an index.
	const minIndexedRun = 8
	if def.Stored {
		def.Clauses = append(def.Clauses, lookupClause(def.Predicate, nil))
	}
	if def.source != nil && def.source.datalog {
		l.compileDatalogClauses(def)
		return
	}
	for rest := def.written; len(rest) > 0; {
		run := 0
		for run < len(rest) && isGroundFact(rest[run]) {
			run++
		}
		if run >= minIndexedRun || run == len(def.written) {
			def.Clauses = append(def.Clauses, lookupClause(def.Predicate, l.facts(def, rest[:run])))
		} else {
			run = max(run, 1)
			for _, written := range rest[:run] {
				compiler := l.unit.compileClause(l.pool, nil, written, written.program.Name)
				def.Clauses = append(def.Clauses, compiler.clause)
				def.clauses = append(def.clauses, compiler)
				if written.program == l.candidate {
					compiler.checkNegations(compiler.givenLists())
					l.candidateClauses = append(l.candidateClauses, compiler)
				}
			}
		}
		rest = rest[run:]
	}
}

// isGroundFact reports whether a clause has no body, no variables and at least one argument.
func isGroundFact(clause sourceClause) bool {
	return clause.body == nil && len(clause.head) > 0 && !slices.ContainsFunc(clause.head, func(arg term.Term) bool { return !term.Ground(arg) })
}

// facts converts a run of ground facts to rows.
func (l *linker) facts(def *definition, written []sourceClause) *rule.Facts {
	facts := &rule.Facts{Arity: def.Arity, Rows: make([]value.Word, 0, def.Arity*len(written))}
	for _, clause := range written {
		l.unit.budget.spend(def.Arity)
		for _, arg := range clause.head {
			facts.Rows = append(facts.Rows, l.pool.Intern(arg))
		}
	}
	if slices.ContainsFunc(facts.Rows, value.Word.Local) {
		l.unportable = def
	}
	return facts
}

// lookupClause returns a clause that looks its arguments up in facts or, if facts is nil,
// in the predicate's stored relation.
func lookupClause(predicate *rule.Predicate, facts *rule.Facts) *rule.Clause {
	clause := &rule.Clause{}
	for range predicate.Arity {
		clause.Head = append(clause.Head, clause.NewVar())
	}
	clause.Body = &rule.Goal{Kind: rule.Lookup, Predicate: predicate, Facts: facts, Args: clause.Head}
	return clause
}

// compileDatalogClauses gathers the distinct facts of a predicate in one Lookup, and compiles
// its rules. A predicate that is only such a Lookup needs no table, and runs like any facts.
func (l *linker) compileDatalogClauses(def *definition) {
	var written []sourceClause
	for _, clause := range def.written {
		if isGroundFact(clause) {
			written = append(written, clause)
			continue
		}
		compiler := l.unit.compileClause(l.pool, nil, clause, clause.program.Name)
		compiler.strict = clause.program == l.candidate
		def.Clauses = append(def.Clauses, compiler.clause)
		def.clauses = append(def.clauses, compiler)
		if compiler.strict {
			l.candidateClauses = append(l.candidateClauses, compiler)
		}
	}
	if written != nil {
		facts := l.facts(def, written)
		seen := rows.NewSet(def.Arity)
		distinct := facts.Rows[:0]
		for row := range slices.Chunk(facts.Rows, def.Arity) {
			if _, isNew := seen.Add(row); isNew {
				distinct = append(distinct, row...)
			}
		}
		facts.Rows = distinct
		def.Clauses = append(def.Clauses, lookupClause(def.Predicate, facts))
	}
	def.Datalog = soleLookup(def.Predicate) == nil
}
