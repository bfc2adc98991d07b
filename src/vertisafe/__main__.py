from vertisafe.cli import main

main()
