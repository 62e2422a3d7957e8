package main

import (
	"slices"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

func TestNoRunFailsOrPassesWrongly(t *testing.T) {
	weighed := 0
	for i, f := range families {
		outcomes, err := tryFamily(t.Context(), f, uint64(10+i), 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, o := range outcomes {
			if !o.passed || o.fault != "" {
				t.Errorf("%s: passed %t, with the reasons %v and the fault %q", f.name, o.passed, o.reasons, o.fault)
			}
			if o.weighed {
				weighed++
			}
		}
	}
	if weighed < len(families)-2 {
		t.Errorf("only %d of %d posteriors could be weighed", weighed, len(families))
	}
}

// Three clusters in a mirror image give two modes of equal mass.
func TestDrawsThatLeaveOutAModeAreFoundWrong(t *testing.T) {
	rand := random.New(1, 0)
	d := dataset{truth: [][]float64{{-12}, {0}, {12}}, components: 2, variance: "separate"}
	for i := range 45 {
		value := float64(12*min(i%3, 1)) + rand.Normal()
		d.y = append(d.y, value, -value)
	}
	model, err := d.build()
	if err != nil {
		t.Fatal(err)
	}
	draws, err := engine.Sample(t.Context(), model, engine.Options{Chains: 2, Draws: 2000})
	if err != nil {
		t.Fatal(err)
	}
	p, chains := newPosterior(d, model.ResolvedPriors()), d.points(draws)
	if o := p.judge(rand, chains); !o.weighed || o.fault != "" || o.heavyTops != 2 {
		t.Errorf("the whole draws are weighed %t, with %d tops and the fault %q", o.weighed, o.heavyTops, o.fault)
	}
	for i, chain := range chains {
		chains[i] = slices.DeleteFunc(chain, func(at point) bool { return at.arranged()[0].beta[0] < 0 })[:500]
	}
	if p.judge(rand, chains).fault == "" {
		t.Error("the draws of one mode are found right")
	}
}
