package ir

// sign is what is known of a node's range at every point where it is a number.
type sign uint8

const (
	anySign     sign = iota
	nonNegative      // 0 or more
	unit             // from 0 to 1
)

func (g *Graph) sign(s Scalar) sign {
	switch {
	case !s.IsConst():
		return g.Nodes[s.ID()].sign
	case s <= One:
		return unit
	case s.Float() >= 0:
		return nonNegative
	}
	return anySign
}

func (g *Graph) signOf(op Op, a, b, c Scalar) sign {
	switch op {
	case OpInvLogit, OpLess, OpLessEqual, OpEqual:
		return unit
	case OpExp, OpAbs, OpLog1pExp:
		return nonNegative
	case OpSqrt:
		return g.sign(a)
	case OpMul:
		if a == b {
			return max(nonNegative, g.sign(a))
		}
		return min(g.sign(a), g.sign(b))
	case OpAdd, OpDiv:
		return min(g.sign(a), g.sign(b), nonNegative)
	case OpSub:
		if a == One && g.sign(b) == unit {
			return unit
		}
	case OpSelect:
		return min(g.sign(b), g.sign(c))
	}
	return anySign
}
