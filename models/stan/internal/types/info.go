// Package types checks a Stan program against the rules of the Reference Manual, and records what each name and call
// means in tables beside the tree.
package types

import (
	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Info is what the checker found. Its tables are indexed by a node's ID.
type Info struct {
	// Types has each expression's type. That of a String is void.
	Types []value.Type
	// Vars has the variable of each Name, Decl and Param.
	Vars []*Var
	// Callees has the function of each Call, Unary, Tilde and compound Assign, of each Binary but && and ||,
	// and of each Name that is passed as a function.
	Callees []*Callee
	// Truncations has an entry for each Tilde with a bound.
	Truncations map[syntax.ID]*Truncation
	// Globals has the variables that are declared at the top of each block, in order. The model block has none.
	Globals [syntax.NumBlocks][]*Var
	// NumSlots counts the variables outside functions, those local to a block included.
	NumSlots int
	// Notes lists the uses of older syntax, in the order of the program.
	Notes []syntax.Note
}

// Var is a variable.
type Var struct {
	Name string
	Type value.Type
	Pos  syntax.Pos
	// Decl is nil for a function's argument and a loop's variable.
	Decl *syntax.Decl
	// InFunction tells which numbering Slot belongs to: that of one function, or that of all the blocks.
	InFunction bool
	Slot       int

	role   role
	block  syntax.BlockKind
	varies bool // it may depend on the parameters
}

type role uint8

const (
	local role = iota
	global
	argument
	loopVariable
)

// Func is a function that the program defines.
type Func struct {
	Decl *syntax.Function
	// Params are the arguments' types. The arguments have the first slots, in order.
	Params   []value.Type
	Result   value.Type
	NumSlots int

	usesJacobian bool
}

// Callee is what a call resolves to: a user's function or a built-in one.
type Callee struct {
	User    *Func
	Builtin *builtin.Function
	// Result is the call's type. In a compound assignment it may be an int where the variable is real.
	Result value.Type
	// Unnormalized is set for a density called by ~, _lupdf or _lupmf, which may drop constants.
	Unnormalized bool
}

// Truncation has the distribution functions that a truncated Tilde needs, which take a bound and the distribution's arguments.
// LCDF is set if there is an upper bound, and LCCDF if there is only a lower one.
type Truncation struct {
	LCDF, LCCDF *Callee
	// Discrete is set for a mass function, whose lower bound is itself a possible value.
	Discrete bool
}

// Of returns the type that a declaration or a signature spells out.
func Of(t *syntax.Type) value.Type {
	if t == nil {
		return value.Type{Base: value.Void}
	}
	base, _ := value.BaseNamed(t.Base())
	result := value.Type{Base: base, Arrays: len(t.Dims)}
	for _, field := range t.Fields {
		result.Fields = append(result.Fields, Of(field))
	}
	return result
}
