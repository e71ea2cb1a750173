package feeds_test

import (
	"encoding/xml"
	"testing"

	"searchd/web/internal/sitetest"
)

func TestSitemapAndFeedListWhatTheyShould(t *testing.T) {
	s := sitetest.New(t)
	var index, pages struct {
		Sitemaps []string `xml:"sitemap>loc"`
		Pages    []string `xml:"url>loc"`
	}
	s.Check(xml.Unmarshal([]byte(s.Get("/sitemap.xml", 200)), &index))
	s.Check(xml.Unmarshal([]byte(s.Get(index.Sitemaps[0], 200)), &pages))
	if s.Get(pages.Pages[1], 200); len(index.Sitemaps) != 1 || len(pages.Pages) != 1+s.Search("").Total {
		t.Errorf("%d sitemaps, the first with %d pages", len(index.Sitemaps), len(pages.Pages))
	}
	var feed struct {
		XMLName xml.Name `xml:"http://www.w3.org/2005/Atom feed"`
		Titles  []string `xml:"entry>title"`
	}
	s.Check(xml.Unmarshal([]byte(s.Get("/search.atom?q=养老&sharing=有条件共享", 200)), &feed))
	if want := s.Search("q=养老&sharing=有条件共享&sort=date"); len(feed.Titles) != want.Total || feed.Titles[0] != want.Hits[0].Title {
		t.Errorf("the feed has %v", feed.Titles)
	}
}
