<metadata>
  <resTitle>河道水位</resTitle>
  <pubDate>2024-03-05</pubDate>
  <abstract>水位 &lt;1 米时不报</abstract>
  <IdPoC><rpOrgName>水务局</rpOrgName><cntAdd>河堤路1号</cntAdd></IdPoC>
  <IdPoC><rpOrgName>水文站</rpOrgName></IdPoC>
  <DescKeys><keyword>水位</keyword><keyword>堤防</keyword><thesaName>水利词表</thesaName></DescKeys>
  <DescKeys><keyword>汛期</keyword></DescKeys>
  <TpCat><cateName>矿藏</cateName><cateCode>ZCC00</cateCode><cateStd>主题分类</cateStd></TpCat>
  <onLineSrc>https://example.org/a</onLineSrc>
  <onLineSrc>https://example.org/b?x=1&amp;y=2</onLineSrc>
  <resID>100/A 1</resID>
  <ServInfo><servURL>https://example.org/api</servURL><servType>目录服务</servType></ServInfo>
  <mdId>md_1</mdId>
  <MdContact><rpOrgName>数据中心</rpOrgName><cntAdd>府前路2号</cntAdd></MdContact>
  <mdDateUpd>2024-04-01</mdDateUpd>
</metadata>
