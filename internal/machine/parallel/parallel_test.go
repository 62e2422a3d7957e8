package parallel

import (
	"errors"
	"slices"
	"testing"
)

func TestEachVisitsEveryItemOnce(t *testing.T) {
	for _, workers := range []int{1, 3, 200} {
		visits := make([]int, 100)
		Each(workers, len(visits), func(_, item int) { visits[item]++ })
		if slices.Min(visits) != 1 || slices.Max(visits) != 1 {
			t.Errorf("%d workers made the visits %v", workers, visits)
		}
	}
}

func TestTryReturnsTheFirstErrorInOrder(t *testing.T) {
	first, laterFailed := errors.New("first"), make(chan struct{})
	err := Try(2, 2, func(_, item int) error {
		if item == 0 {
			<-laterFailed
			return first
		}
		defer close(laterFailed)
		return errors.New("later")
	})
	if !errors.Is(err, first) {
		t.Errorf("got the error %v", err)
	}
}
