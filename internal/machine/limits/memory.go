package limits

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"

	"github.com/pbnjay/memory"
)

// budget is the memory that a process has.
type budget struct {
	machine  int64
	allotted allotment
}

func current() budget {
	const ifUnknown = 8 << 30
	machine := int64(memory.TotalMemory())
	if machine <= 0 {
		machine = ifUnknown
	}
	return budget{machine, allotted()}
}

// usable leaves a part of the allotment to the data and the program itself.
func (b budget) usable() int64 { return b.allotted.bytes / 8 * 7 }

func (b budget) forDraws(requested int64) int64 {
	if requested > 0 {
		return min(requested, b.usable())
	}
	return min(b.machine, b.allotted.bytes) / 2
}

// Memory returns the bytes that draws may fill: requested if positive, else half of what the process may
// use. It is never more than a cgroup, ulimit or Slurm allows.
func Memory(requested int64) int64 { return current().forDraws(requested) }

// CollectWithinAllotment makes the garbage collector work harder near the process's limit. Left alone,
// it lets the heap grow to twice what is in use.
func CollectWithinAllotment() {
	if b := current(); b.allotted != unlimited && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(b.usable())
	}
}

// Demand is what decides a run's memory, apart from the length of its chains.
type Demand struct {
	Columns, Chains int
	// SamplerBytes is the working memory of one chain, if its model tells.
	SamplerBytes int64
}

// bound is one limit on memory, with what a run takes of it.
type bound struct {
	fixed, perDraw, limit float64
	// counted, named and remedy are for the message.
	counted, named, remedy string
}

func (b bound) need(length int) float64 { return b.fixed + b.perDraw*float64(length) }

func (d Demand) drawBytes() float64 { return 8 * float64(d.Columns) * float64(d.Chains) }

// samplerBytes counts two more than the chains, for the search for modes.
func (d Demand) samplerBytes() float64 { return float64(d.SamplerBytes) * float64(d.Chains+2) }

// summaryBytes is the diagnostics' working memory for each draw of a chain's length.
func (d Demand) summaryBytes() float64 { return max(d.drawBytes()/2, 48*float64(d.Chains)) }

func (d Demand) bounds(b budget, requested int64) []bound {
	const raise = "raise --max-memory"
	draws := bound{perDraw: d.drawBytes(), limit: float64(b.forDraws(requested)), remedy: raise}
	if requested <= 0 && b.allotted.bytes < b.machine {
		draws.named = ", which is half of what " + b.allotted.source
	}
	return []bound{
		{d.samplerBytes(), d.drawBytes() + d.summaryBytes(), float64(b.usable()),
			" with their samplers and diagnostics", " out of what " + b.allotted.source, b.allotted.remedy},
		draws,
		{d.samplerBytes(), d.drawBytes(), max(float64(b.machine), 2*float64(requested)), " with their samplers", ", which is this machine's", raise},
	}
}

// Check refuses chains of a length that would not fit, given the most bytes requested for draws, or 0.
func (d Demand) Check(length int, requested int64) error {
	return d.check(current(), length, requested)
}

func (d Demand) check(b budget, length int, requested int64) error {
	for _, bound := range d.bounds(b, requested) {
		if bound.need(length) <= bound.limit {
			continue
		}
		less := "keep fewer draws"
		if bound.fixed > bound.limit/2 {
			less = fmt.Sprintf("the model takes %s for each chain, so run fewer chains at a time", Bytes(float64(d.SamplerBytes)))
		}
		return fmt.Errorf("%d chains of %d draws of %d variables need %s of memory%s, over the limit of %s%s; %s, or %s",
			d.Chains, length, d.Columns, Bytes(bound.need(length)), bound.counted, Bytes(bound.limit), bound.named, less, bound.remedy)
	}
	return nil
}

// Longest returns the most draws that a chain can have in a new block, while one of the length held is
// still in memory to be copied from.
func (d Demand) Longest(held int, requested int64) int { return d.longest(current(), held, requested) }

func (d Demand) longest(b budget, held int, requested int64) int {
	longest := float64(math.MaxInt32)
	for _, bound := range d.bounds(b, requested) {
		longest = min(longest, (bound.limit-bound.fixed-d.drawBytes()*float64(held))/bound.perDraw)
	}
	return int(max(longest, 0))
}

// Allotment returns the memory to ask a scheduler for, so that chains of this length pass [Demand.Check]
// by default. It leaves out the data and the program itself.
func (d Demand) Allotment(length int) float64 {
	draws := d.drawBytes() * float64(length)
	return max(2*draws, (d.samplerBytes()+draws+d.summaryBytes()*float64(length))*8/7)
}

// CheckDraws refuses draws that would not fit in Memory(requested), or whose diagnostics would not.
func CheckDraws(columns, chains, length int, requested int64) error {
	return Demand{Columns: columns, Chains: chains}.Check(length, requested)
}

// SamplerSize is embedded by a model whose chains each take much memory. It adds nothing to the model's
// exported methods.
type SamplerSize struct{ bytes int64 }

// NewSamplerSize returns the size of a sampler that works in so many bytes.
func NewSamplerSize(bytes int64) SamplerSize { return SamplerSize{bytes} }

func (s SamplerSize) samplerBytes() int64 { return s.bytes }

// SamplerBytes returns the bytes of the [SamplerSize] that a model embeds, or 0.
func SamplerBytes[Model any](model Model) int64 {
	if sized, ok := any(model).(interface{ samplerBytes() int64 }); ok {
		return sized.samplerBytes()
	}
	return 0
}
