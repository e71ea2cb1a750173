package catalog

import "testing"

func TestBoxesMeetAlsoAcrossTheDateLine(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"110,30,120,40", "115,35,116,36", true}, {"110,30,120,40", "120,40,125,45", true}, {"110,30,120,40", "121,30,125,40", false},
		{"110,30,120,40", "110,41,120,45", false}, {"170,-10,-170,10", "-175,0,-160,5", true}, {"170,-10,-170,10", "0,0,10,5", false},
		{"170,-10,-170,10", "179,0,-179,5", true}, {"100,20,130,21", "110,0,111,50", true},
	} {
		a, _ := ParseBox(c.a)
		if b, ok := ParseBox(c.b); !ok || a.Meets(b) != c.want || b.Meets(a) != c.want {
			t.Errorf("%s and %s: want %v", c.a, c.b, c.want)
		}
	}
	for _, text := range []string{"", "1,2,3", "1,5,2,4", "181,0,0,0", "NaN,0,1,1", "0,0,1,NaN", "a,b,c,d"} {
		if _, ok := ParseBox(text); ok {
			t.Errorf("%q is taken for a box", text)
		}
	}
}
