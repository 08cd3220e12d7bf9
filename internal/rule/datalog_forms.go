package rule

import "github.com/ddbd/ddbd/internal/term"

// DatalogForm says how a built-in predicate on text or time treats null when a Datalog rule calls it.
type DatalogForm struct {
	Kind FormKind
	// Inputs are the positions of the arguments in which null is a missing value.
	Inputs []int
}

// FormKind is the kind of a DatalogForm.
type FormKind uint8

const (
	// Search has no solution if an input is null. Tests are of this kind, and so are predicates that run
	// in several directions: they could not list all the inputs that give null.
	Search FormKind = iota
	// Function has one argument that is not an input, and gives null there if an input is null.
	Function
	// Writer is a Function whose result is written atom(Text), in its first argument. The form takes Text.
	Writer
)

// DatalogForms has the built-in predicates that have a DatalogForm. It must not be changed.
var DatalogForms = func() map[term.Indicator]DatalogForm {
	forms := map[term.Indicator]DatalogForm{}
	for kind, list := range map[FormKind]string{
		Search: `atom_concat(+++) string_concat(+++) atomic_list_concat(+++) sub_atom(++++-) sub_string(++++-)
			atom_chars(++) atom_codes(++) string_chars(++) string_codes(++) number_chars(++) number_codes(++) char_code(++)
			char_type(++) code_type(++) wildcard_match(++) re_match(++)`,
		Function: textFunctions,
		Writer:   textWriters,
	} {
		for indicator, modes := range indexModes(list) {
			form := DatalogForm{Kind: kind}
			for column := range indicator.Arity {
				if modes[0].Has(column) {
					form.Inputs = append(form.Inputs, column)
				}
			}
			forms[indicator] = form
		}
	}
	return forms
}()

// DatalogFormName returns the private name under which the DatalogForm of a predicate is implemented.
func DatalogFormName(name term.Indicator) term.Indicator {
	return term.Indicator{Name: "$datalog " + name.Name, Arity: name.Arity}
}

type datalogFormKey struct{}

// ForDatalog returns the predicate that a Datalog rule runs where it names p.
func (p *Predicate) ForDatalog() *Predicate {
	if _, hasForm := DatalogForms[p.Indicator]; !hasForm || p.Origin != Builtin {
		return p
	}
	return Memo(p, datalogFormKey{}, func() *Predicate { return &Predicate{Indicator: p.Indicator, Origin: Builtin, isDatalogForm: true} })
}

// Implementation returns the name under which a built-in predicate is implemented.
func (p *Predicate) Implementation() term.Indicator {
	if p.isDatalogForm {
		return DatalogFormName(p.Indicator)
	}
	return p.Indicator
}
