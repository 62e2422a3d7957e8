// Package syntax parses a Stan program into a tree.
//
// Older syntax leaves no trace in the tree: real y[N] is an array type, <- is =, increment_log_prob is target +=,
// get_lp() is target(), and if_else is a conditional. Program.Notes lists where it was used.
package syntax

// Program is a parsed program, with its includes.
type Program struct {
	Sources   *Sources
	Functions []*Function // in order, with forward declarations, which have no body
	Blocks    [NumBlocks]*Block
	NumNodes  int    // every ID is below this
	Notes     []Note // uses of older syntax
}

// BlockKind names a block of a program. The functions block is Program.Functions.
type BlockKind uint8

// The blocks, in the order that a program must have them. One that a program lacks is nil in Program.Blocks.
const (
	Data BlockKind = iota
	TransformedData
	Parameters
	TransformedParameters
	Model
	GeneratedQuantities
	NumBlocks
)

var blockNames = [NumBlocks]string{"data", "transformed data", "parameters", "transformed parameters", "model", "generated quantities"}

func (b BlockKind) String() string { return blockNames[b] }

// Note is a remark on a program that is not an error.
type Note struct {
	Pos     Pos
	Message string
}

// ID numbers the nodes of one program densely, so that a table beside the tree can be a slice.
type ID int32

// Node is what every expression, statement and function has.
type Node interface {
	Pos() Pos // where an error about the node points: an operator, a name or the first token
	ID() ID
}

type node struct {
	pos Pos
	id  ID
}

func (n node) Pos() Pos { return n.pos }
func (n node) ID() ID   { return n.id }

// Expr is an expression. Parentheses leave no node.
type Expr interface {
	Node
	isExpr()
}

type expr struct{ node }

func (expr) isExpr() {}

type (
	// Number is a literal int or real.
	Number struct {
		expr
		Value float64
		IsInt bool
	}

	// String is a literal, which only a Print has.
	String struct {
		expr
		Value string
	}

	// Name is a variable, or a function that is passed to another.
	Name struct {
		expr
		Name string
	}

	// Target is target().
	Target struct{ expr }

	// Call calls a function by name. Bar is set if a | follows the first argument.
	Call struct {
		expr
		Name string
		Args []Expr
		Bar  bool
	}

	// Unary has the Op -, +, ! or ' (transposition).
	Unary struct {
		expr
		Op string
		X  Expr
	}

	// Binary has the Op +, -, *, /, %, %/%, \, .*, ./, ^, .^, <, <=, >, >=, ==, !=, && or ||.
	Binary struct {
		expr
		Op   string
		X, Y Expr
	}

	// Conditional is Cond ? Then : Else.
	Conditional struct {
		expr
		Cond, Then, Else Expr
		IfElse           bool // written as if_else, whose result is never an int
	}

	// Indexed is X[Indices...].
	Indexed struct {
		expr
		X       Expr
		Indices []Index
	}

	// Field is an element of a tuple. X.1 has Index 0.
	Field struct {
		expr
		X     Expr
		Index int
	}

	// ArrayLit is {Elems...}.
	ArrayLit struct {
		expr
		Elems []Expr
	}

	// RowLit is [Elems...]: a row vector of scalars, or a matrix of row vectors.
	RowLit struct {
		expr
		Elems []Expr
	}

	// TupleLit is (Elems...).
	TupleLit struct {
		expr
		Elems []Expr
	}
)

// Index is one index of an Indexed. If X is set it is a single or a multiple index, as X's type says.
// Otherwise it is the range Lo:Hi, in which a nil end is open; with both nil it takes everything.
type Index struct {
	X      Expr
	Lo, Hi Expr
}

// Stmt is a statement.
type Stmt interface {
	Node
	isStmt()
}

type stmt struct{ node }

func (stmt) isStmt() {}

type (
	// Decl declares one variable. Those of real a, b; share their Type.
	Decl struct {
		stmt
		Name string
		Type *Type
		Init Expr // or nil
	}

	// Assign has the Op "" for =, or that of the Binary for +=, -=, *=, /=, .*= and ./=.
	// Left is a Name under any Indexed and Field nodes, or a TupleLit of such.
	Assign struct {
		stmt
		Op          string
		Left, Right Expr
	}

	// Increment is target += X, or jacobian += X.
	Increment struct {
		stmt
		Jacobian bool
		X        Expr
	}

	// Tilde is Args[0] ~ Name(Args[1:]...), with T[Lo, Hi] if either is set.
	Tilde struct {
		stmt
		Name   string
		Args   []Expr
		Lo, Hi Expr
	}

	// CallStmt calls a function that returns nothing.
	CallStmt struct {
		stmt
		Call *Call
	}

	// Print is a print, a reject or a fatal_error, as Name says.
	Print struct {
		stmt
		Name string
		Args []Expr
	}

	// If has a nil Else if it has none.
	If struct {
		stmt
		Cond       Expr
		Then, Else Stmt
	}

	// While is a while loop.
	While struct {
		stmt
		Cond Expr
		Body Stmt
	}

	// For is for (Var in Lo:Hi).
	For struct {
		stmt
		Var    *Name
		Lo, Hi Expr
		Body   Stmt
	}

	// ForEach is for (Var in X).
	ForEach struct {
		stmt
		Var  *Name
		X    Expr
		Body Stmt
	}

	// Block is a list of statements in braces. A profile statement and a lone semicolon are Blocks too.
	Block struct {
		stmt
		Stmts []Stmt
	}

	// Break is a break statement.
	Break struct{ stmt }

	// Continue is a continue statement.
	Continue struct{ stmt }

	// Return has a nil X if it returns nothing.
	Return struct {
		stmt
		X Expr
	}
)

// Function is a function's definition, or its declaration if Body is nil.
type Function struct {
	node
	Name   string
	Result *Type // nil for void
	Params []*Param
	Body   Stmt
}

// Param is an argument in a function's definition.
type Param struct {
	node
	Name     string
	Type     *Type
	DataOnly bool
}

// Type is a type as it is written. In a function's signature it has no sizes, and Dims holds a nil for each dimension.
type Type struct {
	Pos    Pos
	Dims   []Expr // the sizes of the array dimensions, outermost first
	Name   string // int, real, vector, row_vector, matrix, simplex, cov_matrix and so on, or tuple
	Sizes  []Expr // as written after Name, so cov_matrix[K] has one
	Fields []*Type

	Lower, Upper, Offset, Multiplier Expr // each may be nil
}
