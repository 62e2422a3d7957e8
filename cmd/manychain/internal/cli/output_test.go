package cli

import "testing"

func TestAMessageIsWrappedBetweenWordsButNotWithinAQuotedLine(t *testing.T) {
	const quoted = "\n    3 |   sigam ~ normal(0, 1);\n      |   ^"
	want := "there is no\n  variable sigam" + quoted
	if got := wrapMessage("there is no variable sigam"+quoted, 20); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestACommandInAMessageIsNotBroken(t *testing.T) {
	want := "note: to go on:\n  manychain resume a-long-name"
	if got := wrapMessage("note: to go on: manychain resume a-long-name", 20); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
