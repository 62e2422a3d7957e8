package cli

import "testing"

func TestAMessageIsWrappedBetweenWordsButNotWithinAQuotedLine(t *testing.T) {
	const quoted = "\n    3 |   sigam ~ normal(0, 1);\n      |   ^"
	want := "there is no\n  variable sigam" + quoted
	if got := wrapMessage("there is no variable sigam"+quoted, 20); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
