package chains

import (
	"slices"
	"testing"
)

func TestViewsShareStorage(t *testing.T) {
	d, err := New(Schema{Names: []string{"a", "b", "energy__"}}, 2, 5)
	if err != nil {
		t.Fatal(err)
	}
	view := d.Window(1, 99).Select(IsVariable).Window(1, 3)
	copy(d.Chain(1, 1), []float64{1, 2, 3, 4, 5})
	if !slices.Equal(view.Names, []string{"a", "b"}) || !slices.Equal(view.Chain(1, 1), []float64{3, 4}) || !slices.Equal(view.Chain(1, 0), []float64{0, 0}) {
		t.Errorf("the view has %v, with %v and %v", view.Names, view.Chain(1, 0), view.Chain(1, 1))
	}
	if empty := d.Window(7, 3); empty.Len() != 0 || len(empty.Chain(2, 1)) != 0 {
		t.Errorf("a window past the end has %d draws", empty.Len())
	}
}

func TestImpossibleDrawsAreRefused(t *testing.T) {
	if _, err := New(Schema{Names: []string{"a", "a"}}, 1, 1); err == nil {
		t.Error("a repeated name was accepted")
	}
	if _, err := New(Schema{Names: []string{"a"}}, 0, 1); err == nil {
		t.Error("no chains were accepted")
	}
	if _, err := FromChains("a", [][]float64{{1, 2}, {1}}); err == nil {
		t.Error("ragged chains were accepted")
	}
}
