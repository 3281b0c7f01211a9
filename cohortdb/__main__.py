from cohortdb._cli import main

main()
