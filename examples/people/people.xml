<?xml version="1.0" encoding="UTF-8"?>
<codeBook xmlns="ddi:codebook:2_5" version="2.5">
  <stdyDscr><citation><titlStmt><titl>A made-up sample of 24 persons</titl></titlStmt></citation></stdyDscr>
  <fileDscr><fileTxt><fileName>people.dat</fileName><fileStrc type="rectangular"/></fileTxt></fileDscr>
  <dataDscr>
    <var ID="PERWT" name="PERWT" dcml="2" intrvl="contin">
      <location StartPos="1" EndPos="5" width="5"/>
      <labl>Person weight</labl>
      <varFormat type="numeric"/>
    </var>
    <var ID="SEX" name="SEX" dcml="0" intrvl="discrete">
      <location StartPos="6" EndPos="6" width="1"/>
      <labl>Sex</labl>
      <catgry><catValu>1</catValu><labl>Male</labl></catgry>
      <catgry><catValu>2</catValu><labl>Female</labl></catgry>
      <varFormat type="numeric"/>
    </var>
    <var ID="AGE" name="AGE" dcml="0" intrvl="contin">
      <location StartPos="7" EndPos="8" width="2"/>
      <labl>Age</labl>
      <varFormat type="numeric"/>
    </var>
    <var ID="INCTOT" name="INCTOT" dcml="0" intrvl="contin">
      <location StartPos="9" EndPos="15" width="7"/>
      <labl>Total personal income</labl>
      <catgry><catValu>9999999</catValu><labl>N/A</labl></catgry>
      <varFormat type="numeric"/>
    </var>
  </dataDscr>
</codeBook>
