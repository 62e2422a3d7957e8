package builtin

import (
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/value"
)

// Callback is what one call of a higher-order function asks of the user's function, which is its argument 0.
type Callback struct {
	Params []value.Type
	Result value.Type
	// Fixed counts the first Params, which the user's function must declare with no promotion.
	Fixed int
	// From has, for each of Params, the argument that it comes from, or 0 if the solver supplies it.
	From []int
	// DataArguments lists the arguments that must not depend on the parameters.
	DataArguments []int
	// TakesDensity allows a function whose name ends in _lpdf or the like.
	TakesDensity bool
}

// higherOrder is one form of a function whose first argument is a function.
type higherOrder struct {
	// params follow the function. One may be marked data, and a last "..." takes any more and passes them on.
	params string
	result string
	// callback is the signature of the user's function, without what "..." passes on.
	callback string
	// from is Callback.From, up to the end of callback. Its zeros at the end are left out.
	from         []int
	takesDensity bool
	old          string
	apply        func(c *Call) value.Value
}

var higherOrders = map[string][]higherOrder{}

func defineHigherOrder(name string, h higherOrder) {
	higherOrders[name] = append(higherOrders[name], h)
	define(Function{
		Name: name, Signatures: "(function, " + h.params + ") " + h.result, Apply: h.apply, Old: h.old,
		Match: func(args []value.Type) (value.Type, bool) {
			_, ok := h.match(args)
			return parseType(h.result, value.Type{}), ok
		},
	})
}

// TakesFunction reports whether the first argument of a built-in function is a function.
func TakesFunction(name string) bool {
	fill()
	return higherOrders[name] != nil
}

// CallbackOf describes the function that a call needs, once [Resolve] has taken its arguments.
func CallbackOf(name string, args []value.Type) Callback {
	for _, h := range higherOrders[name] {
		if callback, ok := h.match(args); ok {
			return callback
		}
	}
	return Callback{}
}

func (h higherOrder) match(args []value.Type) (Callback, bool) {
	own, variadic := strings.CutSuffix(h.params, ", ...")
	params, _ := splitList("(" + own + ")")
	rest := 1 + len(params)
	if len(args) < rest || len(args) > rest && !variadic || !args[0].Is(value.Function) {
		return Callback{}, false
	}
	c := Callback{TakesDensity: h.takesDensity}
	var generic value.Type
	for i, param := range params {
		param, isData := strings.CutPrefix(param, "data ")
		if matchParameter(param, args[1+i], &generic) < 0 {
			return Callback{}, false
		}
		if isData {
			c.DataArguments = append(c.DataArguments, 1+i)
		}
	}
	fixed, result := splitList(h.callback)
	for _, param := range fixed {
		c.Params = append(c.Params, parseType(param, generic))
	}
	c.Fixed, c.Result = len(fixed), parseType(result, generic)
	c.From = slices.Concat(h.from, make([]int, len(fixed)-len(h.from)))
	for i := rest; i < len(args); i++ {
		c.Params, c.From = append(c.Params, args[i]), append(c.From, i)
	}
	return c, true
}
