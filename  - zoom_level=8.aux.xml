<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">252</MDI>
      <MDI key="STATISTICS_MEAN">55.764351107262</MDI>
      <MDI key="STATISTICS_MINIMUM">30</MDI>
      <MDI key="STATISTICS_STDDEV">59.211933440027</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="2">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">255</MDI>
      <MDI key="STATISTICS_MEAN">22.233885933441</MDI>
      <MDI key="STATISTICS_MINIMUM">8</MDI>
      <MDI key="STATISTICS_STDDEV">37.422572693565</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="3">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">164</MDI>
      <MDI key="STATISTICS_MEAN">73.421656563157</MDI>
      <MDI key="STATISTICS_MINIMUM">6</MDI>
      <MDI key="STATISTICS_STDDEV">17.055092407857</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="4">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">240</MDI>
      <MDI key="STATISTICS_MEAN">47.654954843499</MDI>
      <MDI key="STATISTICS_MINIMUM">0</MDI>
      <MDI key="STATISTICS_STDDEV">89.094124621497</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
