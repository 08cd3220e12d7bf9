package builtin

import (
	"fmt"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

var grammars = machine.Builtins{
	name("phrase_text", 3):   phraseText,
	name("$phrase_lists", 4): phraseLists,
	name("$grammar_body", 1): checkGrammarBody,
}

// firstItem returns the first element of a dereferenced list, and false if there is none.
func firstItem(m *machine.Machine, list value.Word) (value.Word, bool) {
	if !heap.IsCompound(list) {
		return 0, false
	}
	f, cell := m.Parts(list)
	return m.Deref(cell[0]), f == value.ConsFunctor
}

// phraseText is phrase_text(+Text, ?List, ?Rest), for which a literal in a grammar rule stands. List
// is the characters of Text followed by Rest. They are chars if List, or else Rest, is known to start
// with one, and otherwise codes.
func phraseText(m *machine.Machine, args []value.Word) (bool, error) {
	text, err := atomicText(m, args[0])
	if err != nil {
		return false, err
	}
	encoding := codes
	if next, ok := firstItem(m, args[1]); ok && isAtom(next) && text != "" {
		if _, err := readChar(m, next); err != nil {
			return false, exception.Type("character", m.Term(next)).Explained(fmt.Sprintf(
				"text in double quotes in a grammar rule matches characters, and the list has the word %s; to match a word, put it in a list: [%s]",
				syntax.Brief(m.Term(next)), syntax.Brief(m.Term(args[0]))))
		}
		encoding = chars
	} else if following, isKnown := firstItem(m, args[2]); !ok && isKnown && isAtom(following) {
		encoding = chars
	}
	return m.Unify(args[1], m.List(encoding.items(m, text), args[2])), nil
}

// phraseLists is '$phrase_lists'(?List, ?Rest, -Before, -After). It unifies the last two with the first
// two, and raises a type error unless they can be lists. It looks only at their first cells, because
// a grammar may call phrase/3 at every position of its input.
func phraseLists(m *machine.Machine, args []value.Word) (bool, error) {
	for _, list := range args[:2] {
		if _, isCell := firstItem(m, list); isCell || list == value.Nil || heap.IsVar(list) {
			continue
		}
		return false, exception.Type("list", m.Term(list)).Explained("phrase takes a list, and not " + syntax.Brief(m.Term(list)) +
			"; turn text into one with atom_codes/2 or atom_chars/2, or write it in back quotes for a list of codes")
	}
	return m.Unify(args[2], args[0]) && m.Unify(args[3], args[1]), nil
}

// checkGrammarBody is '$grammar_body'(+Body). It raises an error if Body is not callable, or is an atom
// that is no nonterminal. Such an atom is likely to be text in double quotes, and "=" or "!" would
// otherwise succeed without matching anything.
func checkGrammarBody(m *machine.Machine, args []value.Word) (bool, error) {
	body := args[0]
	if heap.IsCompound(body) || body == value.Nil {
		return true, nil
	}
	if !isAtom(body) {
		return false, typeError(m, "callable", body)
	}
	called := name(term.Atom(m.Pool.Text(body)), 2)
	m.Context.NoteCall(called)
	problem := syntax.Brief(called.Name) + " is not a nonterminal"
	if p := m.Context.Unit.Find(called); p != nil && p.Origin == rule.User {
		return true, nil
	} else if !compile.Reserved(called) && (p == nil || p.Origin == rule.Missing) {
		m.Meter.Reserve(0)
		problem = m.Context.Unit.DescribeMissing(called)
	}
	return false, exception.Existence(called).Explained(problem + " (if it is text to match, pass phrase_text(" + syntax.Brief(called.Name) + ") instead)")
}
