package facts

import (
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// CheckName refuses text that cannot be the name of a relation at any arity.
func CheckName(name string) error {
	switch {
	case name == "":
		return fault.New(fault.BadRequest, "the name of a relation cannot be empty")
	case !utf8.ValidString(name):
		return fault.New(fault.BadRequest, "the relation name %.40q is not valid UTF-8", name)
	}
	return nil
}

// CheckRelation refuses a name and arity that facts cannot be stored under.
func CheckRelation(relation term.Indicator) error {
	if err := CheckName(string(relation.Name)); err != nil {
		return err
	}
	if compile.Reserved(relation) {
		return fault.New(fault.Permission, "%s is built in and cannot hold facts; choose another name", relation)
	}
	return nil
}
