package emit

import "fmt"

// BroadcastArgument loads n copies of a float64 of the function's arguments, which share a register.
func (b *Builder) BroadcastArgument(name string, offset, n int) Vector {
	r := b.newVector(b.width(n))
	format := b.either(b.broadcastName(n)+" %s+%d(FP), {0}", "FMOVD %s+%d(FP), {f0}\nVDUP {0}.D[0], {0}.D2")
	b.instruct(fmt.Sprintf(format, name, offset), b.width(n), r)
	return b.uniform(r, n)
}
