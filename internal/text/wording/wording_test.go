package wording

import (
	"strings"
	"testing"
)

func TestSpelling(t *testing.T) {
	for want, got := range map[string]string{
		"1 chain": Count(1, "chain"), "0 draws": Count(0, "draw"),
		"": List(nil), "a": List([]string{"a"}), "a and b": List([]string{"a", "b"}),
		"a, b, c, d and e":      List(strings.Split("abcde", "")),
		"a, b, c, d and 2 more": List(strings.Split("abcdef", "")),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestElementsCountFromOne(t *testing.T) {
	got := List(append(Elements("mu", 2), Element("phi", 12, 3), Element("tau")))
	if want := "mu[1], mu[2], phi[12,3] and tau"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
